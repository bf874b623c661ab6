import { type ChildProcess, spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import type { WebSocket } from 'ws';
import { LIMITS } from '../../src/limits.js';

/*
 * Node 20 and 22 crash with SIGSEGV if a debugger's TCP connection ends just as they have a message for it
 * (nodejs/node#34833): with replies on their way, one disconnect in twenty did it. A WebSocket close frame
 * first avoids that. But when Node itself closes the connection, the usual answer to its close frame can
 * crash it too, about once in a thousand times. Then only the TCP stream is ended.
 */

/** Waits for its input to end, which it does when we die, and then writes an empty, masked close frame. */
const GUARD = String.raw`read -r _; printf '\210\200\0\0\0\0' >&3`;

/** A shell that shares the socket, so that the close frame is sent even if we are killed. */
function startGuard(stream: Socket): ChildProcess | undefined {
  const fd: unknown = Reflect.get(Object(Reflect.get(stream, '_handle')), 'fd');
  if (typeof fd !== 'number' || fd < 0 || 'encrypted' in stream) return undefined;
  try {
    const guard = spawn('/bin/sh', ['-c', GUARD], {
      argv0: 'autoname-graceful-close',
      cwd: '/',
      env: {},
      stdio: ['pipe', 'ignore', 'ignore', fd],
      detached: true,
    });
    guard.on('error', () => {}).unref();
    (guard.stdin as Socket | null)?.on('error', () => {}).unref();
    return guard;
  } catch {
    // This process may not start others. Only a kill then goes unguarded.
    return undefined;
  }
}

/** Call it before the socket opens. Returns the way to close it, which is bounded in time. */
export function gracefulCloseFor(socket: WebSocket): () => Promise<void> {
  const sendCloseFrame = socket.close.bind(socket);
  let stream: Socket | undefined;
  let guard: ChildProcess | undefined;
  socket.once('upgrade', (response) => {
    stream = response.socket;
    guard = startGuard(stream);
    // `ws` answers a close frame through this method.
    socket.close = () => void response.socket.end();
  });
  const closed = new Promise<void>((resolve) => socket.once('close', () => resolve()));
  void closed.then(() => {
    if (guard?.pid !== undefined) guard.kill('SIGKILL');
    guard?.stdin?.destroy();
  });
  return async () => {
    // A stopped target never answers.
    const timer = setTimeout(() => socket.terminate(), LIMITS.leaveStepMs);
    if (!stream?.writableEnded) sendCloseFrame();
    await closed;
    clearTimeout(timer);
  };
}
