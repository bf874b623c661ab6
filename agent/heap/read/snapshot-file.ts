import { type FileHandle, type FileReadResult, open } from 'node:fs/promises';
import { AutonameError, messageOf } from '../../../src/errors.js';
import { LIMITS } from '../../../src/limits.js';
import { ignored } from '../../../src/trace.js';
import type { WaitOptions } from '../../api.js';
import { printable } from '../../report/path-text.js';
import { FileDeadline } from '../file-deadline.js';
import type { HeapGraph } from '../graph/heap-graph.js';
import { BadSnapshot, cutOff, damaged, otherKind } from './bad-snapshot.js';
import { type Chunks, decoded } from './decoding.js';
import { DocumentScanner } from './document-scanner.js';

const READ_BYTES = 1024 * 1024;
/** Snapshots shrink 5 to 10 times under gzip. */
const GZIP_RATIO = 10;

/** Reads a snapshot from a file or a pipe without ever holding its text. */
export async function readSnapshotFile(file: string, options: WaitOptions): Promise<HeapGraph> {
  const deadline = new FileDeadline(options, `Reading ${printable(file)}`);
  const reading = open(file, 'r').then((handle) =>
    read(handle, file, deadline, options).finally(() => handle.close()),
  );
  try {
    return await deadline.race(reading);
  } catch (error) {
    throw explained(error, printable(file));
  }
}

async function read(
  handle: FileHandle,
  file: string,
  deadline: FileDeadline,
  { onProgress }: WaitOptions,
): Promise<HeapGraph> {
  const stats = await handle.stat();
  if (stats.isDirectory()) throw otherKind('a directory');
  const message = `Reading ${printable(file)}`;
  const total = stats.isFile() ? { total: stats.size } : {};

  const { chunks, compressed } = await decoded(
    fileChunks(handle, (done) => onProgress?.({ stage: 'snapshot', message, done, ...total })),
  );
  const size = stats.isFile() ? stats.size * (compressed ? GZIP_RATIO : 1) : LIMITS.snapshotTrustedBytes;
  const document = new DocumentScanner(size);
  for await (const chunk of chunks) {
    deadline.check();
    document.write(chunk);
  }
  return document.end();
}

/** Fills one buffer while the other is being scanned. */
async function* fileChunks(handle: FileHandle, onRead: (bytes: number) => void): Chunks {
  const buffers = [Buffer.alloc(READ_BYTES), Buffer.alloc(READ_BYTES)];
  const readNext = (): Promise<FileReadResult<Buffer>> => {
    const reading = handle.read(buffers.reverse()[0] as Buffer, 0, READ_BYTES, null);
    // If scanning fails, nobody waits for the read ahead.
    reading.catch(ignored('a read that nothing awaits any more'));
    return reading;
  };
  for (let done = 0, reading = readNext(); ; ) {
    onRead(done);
    const { buffer, bytesRead } = await reading;
    if (bytesRead === 0) return;
    done += bytesRead;
    reading = readNext();
    yield buffer.subarray(0, bytesRead);
  }
}

function explained(error: unknown, file: string): unknown {
  if (error instanceof BadSnapshot) return error.about(file);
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
