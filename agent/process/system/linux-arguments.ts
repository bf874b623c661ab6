import { closeSync, openSync, readFileSync, readSync } from 'node:fs';
import { endianness } from 'node:os';
import { LIMITS } from '../../../src/limits.js';

/*
 * Setting `process.title` overwrites the command line that /proc shows, and Node's options with it. libuv
 * copies the arguments before that, into one block near the start of the C heap: a pointer to each argument,
 * a null pointer, and then the arguments themselves.
 */

const POINTER_BYTES = 8;

/** The arguments in such a block that fill exactly `length` bytes. `heap` starts at the address `base`. */
function findArguments(heap: Buffer, base: number, length: number): string[] | null {
  const offsetAt = (at: number): number => heap.readUInt32LE(at) + heap.readUInt32LE(at + 4) * 2 ** 32 - base;
  for (let block = 0; block + POINTER_BYTES <= heap.length; block += POINTER_BYTES) {
    const text = offsetAt(block);
    const count = (text - block) / POINTER_BYTES - 1;
    if (!Number.isInteger(count) || count < 1 || count > length || text + length > heap.length) continue;
    if (offsetAt(text - POINTER_BYTES) !== -base || heap[text + length - 1] !== 0) continue;
    const args = heap.toString('utf8', text, text + length - 1).split('\0');
    if (args.length === count) return args;
  }
  return null;
}

/**
 * The command line of a process that has set its title, or `null` if it is not found. This only reads, and
 * throws without the right to trace the process.
 */
export function overwrittenArguments(pid: number): string[] | null {
  if (endianness() !== 'LE') return null;
  // Fields 47 to 49 of this file, of which the first two end at the last parenthesis.
  const stat = readFileSync(`/proc/${pid}/stat`, 'latin1');
  const [heapStart = 0, argsStart = 0, argsEnd = 0] = stat
    .slice(stat.lastIndexOf(')') + 2)
    .split(' ')
    .slice(44)
    .map(Number);
  const fd = openSync(`/proc/${pid}/mem`, 'r');
  try {
    const heap = Buffer.allocUnsafe(LIMITS.argumentScanBytes);
    const size = readSync(fd, heap, 0, heap.length, heapStart);
    return findArguments(heap.subarray(0, size), heapStart, argsEnd - argsStart);
  } finally {
    closeSync(fd);
  }
}
