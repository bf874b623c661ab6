import { fstatSync, type Stats } from 'node:fs';
import { type FileHandle, type FileReadResult, open } from 'node:fs/promises';
import { isatty } from 'node:tty';
import { ignored } from '../../../src/trace.js';
import { printable } from '../../report/path-text.js';
import { BadSnapshot } from './bad-snapshot.js';
import type { Chunks } from './decoding.js';

const READ_BYTES = 1024 * 1024;
/** The name that stands for standard input. */
const STDIN = '-';

/** A file, a pipe or standard input, open for reading. */
export interface Input {
  stats: Stats;
  chunks: Chunks;
  close(): Promise<void>;
}

/** What messages call the input. */
export function inputName(file: string): string {
  return file === STDIN ? 'standard input' : printable(file);
}

export async function openInput(file: string): Promise<Input> {
  if (file === STDIN) return standardInput();
  const handle = await open(file, 'r');
  try {
    const stats = await handle.stat();
    const chunks = fileChunks(handle, Math.min((stats.isFile() && stats.size) || READ_BYTES, READ_BYTES));
    return { stats, chunks, close: () => handle.close() };
  } catch (error) {
    await handle.close();
    throw error;
  }
}

function standardInput(): Input {
  if (isatty(0))
    throw new BadSnapshot('is a terminal. Pipe a snapshot into the command, or give the path of a file.');
  return {
    stats: fstatSync(0),
    chunks: process.stdin[Symbol.asyncIterator](),
    // A pipe that its writer keeps open would otherwise keep this process alive.
    close: async () => void process.stdin.destroy(),
  };
}

/** Fills one buffer while the other is being scanned. */
async function* fileChunks(handle: FileHandle, bytes: number): Chunks {
  const buffers = [Buffer.allocUnsafe(bytes), Buffer.allocUnsafe(bytes)];
  const readNext = (): Promise<FileReadResult<Buffer>> => {
    const reading = handle.read(buffers.reverse()[0] as Buffer, 0, bytes, null);
    // If scanning fails, nobody waits for the read ahead.
    reading.catch(ignored('a read that nothing awaits any more'));
    return reading;
  };
  for (let reading = readNext(); ; ) {
    const { buffer, bytesRead } = await reading;
    if (bytesRead === 0) return;
    reading = readNext();
    yield buffer.subarray(0, bytesRead);
  }
}
