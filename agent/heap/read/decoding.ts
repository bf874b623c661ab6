import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { LIMITS } from '../../../src/limits.js';
import { expandsTooFar, otherKind } from './bad-snapshot.js';

/** A chunk is valid only until the next one is asked for. */
export type Chunks = AsyncIterableIterator<Uint8Array>;

/** Enough to tell one kind of file from another. */
const HEAD_BYTES = 512;
const GUNZIP_CHUNK_BYTES = 256 * 1024;

const GZIP = '1f8b';
const UTF_16 = new Map([
  ['fffe', 'utf-16le'],
  ['7b00', 'utf-16le'],
  ['feff', 'utf-16be'],
  ['007b', 'utf-16be'],
]);
const ARCHIVES: readonly (readonly [offset: number, magic: string, kind: string])[] = [
  [0, '504b0304', 'a zip archive'],
  [0, '28b52ffd', 'a zstd archive'],
  [0, 'fd377a58', 'an xz archive'],
  [0, '425a68', 'a bzip2 archive'],
  [0, GZIP, 'a gzip archive within another'],
  [257, '7573746172', 'a tar archive'],
];

/** The content as UTF-8, going by its first bytes and not by the file's name. */
export async function decoded(source: Chunks): Promise<{ chunks: Chunks; compressed: boolean }> {
  const outer = await peek(source);
  const compressed = outer.head.toString('hex', 0, 2) === GZIP;
  const { head, chunks } = compressed ? await peek(gunzipped(outer.chunks)) : outer;
  // Windows PowerShell's `>` writes UTF-16.
  const encoding = UTF_16.get(head.toString('hex', 0, 2));
  if (encoding) return { chunks: transcoded(chunks, encoding), compressed };
  const archive = ARCHIVES.find(([offset, magic]) => head.toString('hex', offset).startsWith(magic));
  if (archive) throw otherKind(`${archive[2]} (unpack it first)`);
  if (head.includes(0)) throw otherKind('binary data');
  return { chunks, compressed };
}

async function peek(source: Chunks): Promise<{ head: Buffer; chunks: Chunks }> {
  let start = Buffer.alloc(0);
  while (start.length < HEAD_BYTES) {
    const next = await source.next();
    if (next.done) break;
    start = Buffer.concat([start, next.value]);
  }
  async function* all(): Chunks {
    yield start;
    yield* source;
  }
  return { head: start.subarray(0, HEAD_BYTES), chunks: all() };
}

async function* gunzipped(source: Chunks): Chunks {
  async function* copies(): Chunks {
    for await (const chunk of source) yield Buffer.from(chunk);
  }
  const input = Readable.from(copies(), { objectMode: false });
  const gunzip = createGunzip({ chunkSize: GUNZIP_CHUNK_BYTES });
  let expanded = 0;
  // A failure of either stream destroys the last one, and so reaches this loop.
  for await (const chunk of pipeline(input, gunzip, () => {}) as AsyncIterable<Buffer>) {
    expanded += chunk.length;
    if (expanded > Math.max(LIMITS.snapshotGzipFreeBytes, gunzip.bytesWritten * LIMITS.snapshotGzipRatio)) {
      throw expandsTooFar(LIMITS.snapshotGzipRatio);
    }
    yield chunk;
  }
}

async function* transcoded(source: Chunks, encoding: string): Chunks {
  const decoder = new TextDecoder(encoding);
  for await (const chunk of source) yield Buffer.from(decoder.decode(chunk, { stream: true }));
}
