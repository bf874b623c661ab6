import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Target } from '../../../dist/agent/api.js';
import { attach } from '../../../dist/agent/index.js';
import type { Holder, Report } from '../../../dist/src/results.js';
import { fixture, onCleanUp, project, startInspected } from '../../support/processes.mjs';

export interface Leaking {
  port: number;
  /** Writes a snapshot of the program as it is now, and gives its path. */
  writeSnapshot(): Promise<string>;
  snapshot(): Promise<Target>;
  live(): Promise<Target>;
}

/** Starts a program that prints `ready` once it has leaked. */
export async function leaking(file: string, ...flags: string[]): Promise<Leaking> {
  const folder = project();
  const preload = fixture('holders/snapshot-on-request.cjs');
  const { ask, port } = await startInspected([...flags, '--require', preload, file], {
    env: { TMPDIR: folder },
  });
  const writeSnapshot = (): Promise<string> => ask(join(folder, 'leak.heapsnapshot'));
  const closing = (target: Target): Target => {
    onCleanUp(() => target.close());
    return target;
  };
  return {
    port,
    writeSnapshot,
    snapshot: async () => closing(await attach({ snapshot: await writeSnapshot() })),
    live: async () => closing(await attach({ port })),
  };
}

/** The number of the first line of a file that has this text. */
export function lineWith(file: string, text: string): number {
  const index = readFileSync(file, 'utf8')
    .split('\n')
    .findIndex((line) => !line.startsWith('//') && line.includes(text));
  if (index < 0) throw new Error(`${file} has no line with ${text}`);
  return index + 1;
}

export const textsOf = (holders: readonly Holder[] = []): string[] => holders.map(({ text }) => text);

/** The rows of a report as `[count, ...chains]`. */
export const rowsOf = ({ heldBy = [] }: Report): (number | string)[][] =>
  heldBy.map(({ count, holders }) => [count, ...textsOf(holders)]);
