import { AutonameError, messageOf } from '../../../src/errors.js';
import { LIMITS } from '../../../src/limits.js';
import { ignored } from '../../../src/trace.js';
import type { WaitOptions } from '../../api.js';
import { printable } from '../../report/path-text.js';
import { FileDeadline } from '../file-deadline.js';
import type { HeapGraph } from '../graph/heap-graph.js';
import { BadSnapshot, cutOff, damaged, expandsTooFar, otherKind } from './bad-snapshot.js';
import { type Chunks, decoded } from './decoding.js';
import { checkDialect } from './dialect.js';
import { DocumentScanner } from './document-scanner.js';
import { type Input, inputName, openInput } from './input.js';

/** Snapshots shrink 5 to 10 times under gzip. */
const USUAL_GZIP_RATIO = 10;

/** Reads a snapshot from a file or a pipe, or for `-` from standard input, without ever holding its text. */
export async function readSnapshotFile(file: string, options: WaitOptions): Promise<HeapGraph> {
  const message = `Reading ${inputName(file)}`;
  const deadline = new FileDeadline(options, message);
  const opening = openInput(file);
  const onRead = (done: number, total: { total?: number }): void =>
    options.onProgress?.({ stage: 'snapshot', message, done, ...total });
  try {
    return await deadline.race(opening.then((input) => read(input, deadline, onRead)));
  } catch (error) {
    throw explained(error, inputName(file));
  } finally {
    // A named pipe does not open until it has a writer, so this is not waited for.
    opening.then((input) => input.close()).catch(ignored('closing a snapshot'));
  }
}

async function read(
  { stats, chunks: raw }: Input,
  deadline: FileDeadline,
  onRead: (done: number, total: { total?: number }) => void,
): Promise<HeapGraph> {
  if (stats.isDirectory()) throw otherKind('a directory');
  const total = stats.isFile() ? { total: stats.size } : {};
  const { chunks, packedBytes } = await decoded(counted(raw, (done) => onRead(done, total)));
  const size = stats.isFile()
    ? stats.size * (packedBytes ? USUAL_GZIP_RATIO : 1)
    : LIMITS.snapshotTrustedBytes;
  const document = new DocumentScanner(size);
  let unpackedBytes = 0;
  for await (const chunk of chunks) {
    deadline.check();
    document.write(chunk);
    unpackedBytes += chunk.length;
    if (packedBytes) checkExpansion(packedBytes(), unpackedBytes, document.droppedBytes);
  }
  const graph = document.end();
  checkDialect(graph);
  return graph;
}

/**
 * Refuses gzip data that costs far more to read than a snapshot of its size does. Real snapshots expand that far only
 * inside long strings, whose ends cost a little time and no memory.
 */
function checkExpansion(packedBytes: number, unpackedBytes: number, droppedBytes: number): void {
  const costlyBytes = unpackedBytes - Math.min(droppedBytes, LIMITS.snapshotGzipDroppedBytes);
  if (costlyBytes > LIMITS.snapshotGzipFreeBytes + packedBytes * LIMITS.snapshotGzipRatio) {
    throw expandsTooFar(LIMITS.snapshotGzipRatio);
  }
}

async function* counted(chunks: Chunks, onRead: (bytes: number) => void): Chunks {
  let done = 0;
  onRead(done);
  for await (const chunk of chunks) {
    yield chunk;
    done += chunk.length;
    onRead(done);
  }
}

function explained(error: unknown, file: string): unknown {
  if (error instanceof BadSnapshot) return error.about(file);
  if (error instanceof RangeError && /allocation failed|Invalid typed array length/.test(error.message)) {
    return new AutonameError(
      'not-enough-memory',
      `There is not enough memory to read ${file}. It needs about as much as the unpacked file's size.`,
      { cause: error },
    );
  }
  if (error instanceof AutonameError || !(error instanceof Object && 'errno' in error && 'code' in error)) {
    return error;
  }
  switch (error.code) {
    case 'ENOENT':
    case 'ENOTDIR':
      return new AutonameError('no-such-file', `There is no file ${file}. Check the path.`, { cause: error });
    case 'EACCES':
    case 'EPERM':
      return new AutonameError(
        'permission-denied',
        `Not allowed to read ${file}. Node writes snapshots for their owner alone: run as that user, or change the file's mode.`,
        { cause: error },
      );
    case 'EISDIR':
      return otherKind('a directory').about(file);
    case 'Z_BUF_ERROR':
      return cutOff('in its gzip data').about(file);
    case 'Z_DATA_ERROR':
      return damaged(`its gzip data is corrupt (${messageOf(error)})`).about(file);
    default:
      return new AutonameError(
        'bad-snapshot',
        `${file} could not be read (${printable(messageOf(error))}). Check the path and the disk.`,
        { cause: error },
      );
  }
}
