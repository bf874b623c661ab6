import { progressBar } from '../render/progress-bar.js';
import { fitted } from '../render/text-width.js';
import { printable } from '../report/path-text.js';

/** The exit statuses, which mean what grep's do. */
export const EXIT = { done: 0, nothingNamed: 1, failed: 2 } as const;

/** Without these listeners, a closed pipe would end this process before it has left the target. */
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

/** The line that `status` last wrote, while it is on the screen. */
let shownStatus: string | undefined;

/** A line on stderr. The text may be the target's, so nothing in it reaches the terminal raw. */
export function note(text: string): void {
  clearStatus();
  process.stderr.write(`autoname: ${text.split('\n').map(printable).join('\n')}\n`);
}

/** A line that the next one replaces. Only a terminal gets it. */
export function status(text: string): void {
  if (!hasStatusLine()) return;
  const line = fitted(printable(text), statusWidth());
  if (line !== shownStatus) process.stderr.write(`\r\x1b[K${line}`);
  shownStatus = line;
}

/** A status line for work that can be counted. It has a bar if the total is known. */
export function progress(message: string, done: number, total: number | undefined): void {
  if (hasStatusLine()) status(total ? progressBar(message, done, total, statusWidth()) : `${message}...`);
}

export function clearStatus(): void {
  if (shownStatus !== undefined) process.stderr.write('\r\x1b[K');
  shownStatus = undefined;
}

function hasStatusLine(): boolean {
  return process.stderr.isTTY && process.env.TERM !== 'dumb';
}

/** Some terminals move to the next line as soon as the last column is written. */
function statusWidth(): number {
  return (process.stderr.columns || 80) - 1;
}
