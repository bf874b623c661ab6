import type { Socket } from 'node:net';
import type { WebSocket } from 'ws';
import { LIMITS } from '../../src/limits.js';

/*
 * Node 20 to 24 corrupt their heap if a read from the inspector's socket ends in the last 10 bytes of a WebSocket
 * frame, or just after its start: they take the frame for whole. No frame is safe from every cut, so we avoid the
 * likely ones. Reads and tunnels cut a stream at round numbers of bytes, which is harmless if each frame's length is
 * round too. TCP's segments are not round, so each write is shorter than one segment.
 */

const ROUND_BYTES = 32;

type Done = (error?: Error | null) => void;

/** The length of a client's frame, with its header and mask. */
function frameBytes(payloadBytes: number): number {
  return payloadBytes + (payloadBytes < 126 ? 6 : payloadBytes < 2 ** 16 ? 8 : 14);
}

/** The JSON, with as many spaces after it as make its frame's length round. */
function padded(message: string | Buffer): string | Buffer {
  const bytes = Buffer.byteLength(message);
  let spaces = '';
  while (frameBytes(bytes + spaces.length) % ROUND_BYTES !== 0) spaces += ' ';
  return typeof message === 'string' ? message + spaces : Buffer.concat([message, Buffer.from(spaces)]);
}

function writeInPieces(stream: Socket): void {
  const pieceBytes = LIMITS.writeBytes - (LIMITS.writeBytes % ROUND_BYTES);
  const write = stream._write.bind(stream);
  const writeAll = (bytes: Buffer, done: Done): void => {
    const pieces = Math.max(1, Math.ceil(bytes.length / pieceBytes));
    let left = pieces;
    let failure: Error | null | undefined;
    for (let index = 0; index < pieces; index++) {
      write(
        bytes.subarray(index * pieceBytes, (index + 1) * pieceBytes),
        'buffer' as BufferEncoding,
        (error) => {
          failure ??= error;
          if (--left === 0) done(failure);
        },
      );
    }
  };
  stream._write = (chunk: Buffer, _, done): void => writeAll(chunk, done);
  stream._writev = (parts, done): void => writeAll(Buffer.concat(parts.map(({ chunk }) => chunk)), done);
}

/**
 * Call it before a socket to an inspector opens. Commands that are sent together are also written together, so
 * that no other client's can come between them.
 */
export function frameSafely(socket: WebSocket): void {
  socket.once('upgrade', ({ socket: stream }) => {
    writeInPieces(stream);
    const send = socket.send.bind(socket) as (...args: unknown[]) => void;
    socket.send = (message: string | Buffer, ...rest: unknown[]) => {
      stream.cork();
      queueMicrotask(() => stream.uncork());
      send(padded(message), ...rest);
    };
  });
}
