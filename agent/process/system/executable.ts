import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { win32 } from 'node:path';
import { LIMITS } from '../../../src/limits.js';

/** `node::Start`, which Bun and Deno lack. A thin executable names it too, to import it from libnode. */
const ENTRY_POINT = '_ZN4node5StartEiPPc';
/** The same function, as Windows compilers name it. */
const WINDOWS_ENTRY_POINT = '?Start@node@@YAHHQEAPEAD@Z';
/**
 * Node's executable has this text followed by 0, which making a single-executable program changes to 1. Its
 * prefix is left out, since the tool that does so fails on a program that holds the whole text.
 */
const SINGLE_EXECUTABLE_FUSE = 'fce680ab2cc467b6e072b8b5df1996b2:';
/** The start of `process.release.sourceUrl`. */
const RELEASE_URL = 'https://nodejs.org/download/release/v';
const CHUNK_BYTES = 2 ** 20;
/** Chunks overlap by more than a marker and the text wanted after it. */
const OVERLAP_BYTES = 128;

const scans = new Map<string, string | null>();

function scan(fd: number, marker: string, limitBytes: number): string | null {
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES + OVERLAP_BYTES);
  for (let position = 0; position < limitBytes; position += CHUNK_BYTES) {
    const bytes = chunk.subarray(0, readSync(fd, chunk, 0, chunk.length, position));
    const index = bytes.indexOf(marker);
    if (index >= 0 && index < CHUNK_BYTES) {
      return bytes.toString('latin1', index + marker.length, index + OVERLAP_BYTES);
    }
    if (bytes.length <= CHUNK_BYTES) break;
  }
  return null;
}

/** The text after `marker`; `null` if the file lacks it; `undefined` if the file can't be read. */
function textAfter(path: string, marker: string, limitBytes: number): string | null | undefined {
  let fd: number | undefined;
  try {
    fd = openSync(path, 'r');
    const { dev, ino, ctimeMs } = fstatSync(fd);
    const key = `${dev} ${ino} ${ctimeMs} ${marker}`;
    if (!scans.has(key)) scans.set(key, scan(fd, marker, limitBytes));
    return scans.get(key);
  } catch {
    return undefined;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

export function hasNodeName(path: string): boolean {
  return /^node(js)?[\d.-]*(\.exe)?( \(deleted\))?$/i.test(win32.basename(path));
}

/** Whether an executable is Node, whatever it is called. `undefined` if it can't be read. */
export function hasNodeEntryPoint(path: string, platform: NodeJS.Platform): boolean | undefined {
  // Linux executables have their symbols near the start. The others have them near the end.
  const limitBytes = platform === 'linux' ? LIMITS.symbolScanBytes : Number.POSITIVE_INFINITY;
  const found = textAfter(path, platform === 'win32' ? WINDOWS_ENTRY_POINT : ENTRY_POINT, limitBytes);
  return found === undefined ? undefined : found !== null;
}

/** Whether a program is built into this Node executable, which then passes every argument on to it. */
export function isSingleExecutable(path: string): boolean {
  return textAfter(path, SINGLE_EXECUTABLE_FUSE, Number.POSITIVE_INFINITY)?.startsWith('1') ?? false;
}

/** Read from the file, in about 30 ms: running an unknown executable is not ours to do. */
export function versionOf(path: string): string | null {
  return /^\d+\.\d+\.\d+/.exec(textAfter(path, RELEASE_URL, LIMITS.versionScanBytes) ?? '')?.[0] ?? null;
}
