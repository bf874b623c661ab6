import { printable } from '../report/path-text.js';

/** As grep's. */
export const EXIT = { done: 0, nothingNamed: 1, failed: 2 } as const;

/** Without a listener, a reader that has gone would end us before we have left the target. */
export function watchOutput(): void {
  process.stderr.on('error', () => {});
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE') return;
    note(`Can't write the answer (${error.code}). Check where the output goes.`);
    process.exitCode = EXIT.failed;
  });
}

export function print(lines: readonly string[]): void {
  if (lines.length > 0) process.stdout.write(`${lines.join('\n')}\n`);
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value, null, 2).split('\n').map(printable));
}

let hasStatus = false;

/** A line on stderr. The text may be the target's, so nothing in it reaches the terminal raw. */
export function note(text: string): void {
  clearStatus();
  process.stderr.write(`autoname: ${text.split('\n').map(printable).join('\n')}\n`);
}

/** A line that the next one replaces. Only a terminal gets it. */
export function status(text: string): void {
  if (!process.stderr.isTTY) return;
  process.stderr.write(`\r\x1b[K${printable(text).slice(0, (process.stderr.columns || 80) - 1)}`);
  hasStatus = true;
}

export function clearStatus(): void {
  if (hasStatus) process.stderr.write('\r\x1b[K');
  hasStatus = false;
}
