import { pipeline, Readable } from 'node:stream';
import { createGunzip, type Gunzip } from 'node:zlib';
import { otherKind } from './bad-snapshot.js';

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

export interface Decoded {
  chunks: Chunks;
  /** For gzip data: how much of it has been unpacked so far. */
  packedBytes: (() => number) | undefined;
}

/** The content as UTF-8, going by its first bytes and not by the file's name. */
export async function decoded(source: Chunks): Promise<Decoded> {
  const outer = await peek(source);
  const gunzip = outer.head.toString('hex', 0, 2) === GZIP ? gunzipped(outer.chunks) : undefined;
  const packedBytes = gunzip && ((): number => gunzip.bytesWritten);
  const { head, chunks } = gunzip ? await peek(gunzip[Symbol.asyncIterator]()) : outer;
  // Windows PowerShell's `>` writes UTF-16.
  const encoding = UTF_16.get(head.toString('hex', 0, 2));
  if (encoding) return { chunks: transcoded(chunks, encoding), packedBytes };
  const archive = ARCHIVES.find(([offset, magic]) => head.toString('hex', offset).startsWith(magic));
  if (archive) throw otherKind(`${archive[2]} (unpack it first)`);
  if (head.includes(0)) throw otherKind('binary data');
  return { chunks, packedBytes };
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

function gunzipped(source: Chunks): Gunzip {
  async function* copies(): Chunks {
    for await (const chunk of source) yield Buffer.from(chunk);
  }
  const input = Readable.from(copies(), { objectMode: false });
  // A failure of either stream destroys the last one, and so reaches its reader.
  return pipeline(input, createGunzip({ chunkSize: GUNZIP_CHUNK_BYTES }), () => {});
}

async function* transcoded(source: Chunks, encoding: string): Chunks {
  const decoder = new TextDecoder(encoding);
  for await (const chunk of source) yield Buffer.from(decoder.decode(chunk, { stream: true }));
}
