import { type ChildProcess, spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import type { WebSocket } from 'ws';
import { LIMITS } from '../../src/limits.js';
import { ignored, traceIgnored } from '../../src/trace.js';

/*
 * Node 20 and 22 crash with SIGSEGV if a debugger's TCP connection ends just as they have a message for it
 * (nodejs/node#34833): with replies on their way, one disconnect in twenty did it. A WebSocket close frame
 * first avoids that. But when Node itself closes the connection, the usual answer to its close frame can
 * crash it too, about once in a thousand times. Then only the TCP stream is ended.
 */

/** Waits for its input to end, which it does when we die, and then writes an empty, masked close frame. */
const CLOSE_WHEN_WE_DIE = String.raw`read -r _; printf '\210\200\0\0\0\0' >&3`;

/** A shell that shares the socket, so that the close frame is sent even if we are killed. */
function startClosingShell(stream: Socket): ChildProcess | undefined {
  const fd: unknown = Reflect.get(Object(Reflect.get(stream, '_handle')), 'fd');
  if (typeof fd !== 'number' || fd < 0 || 'encrypted' in stream) return undefined;
  try {
    const shell = spawn('/bin/sh', ['-c', CLOSE_WHEN_WE_DIE], {
      argv0: 'autoname-graceful-close',
      cwd: '/',
      env: {},
      stdio: ['pipe', 'ignore', 'ignore', fd],
      detached: true,
    });
    shell.on('error', ignored('starting the shell that closes the socket')).unref();
    (shell.stdin as Socket | null)?.on('error', ignored("that shell's input")).unref();
    return shell;
  } catch (error) {
    // This process may not start others. The close frame is then missing only if we are killed.
    traceIgnored('starting the shell that closes the socket', error);
    return undefined;
  }
}

/** Call it before the socket opens. Returns the way to close it, which is bounded in time. */
export function gracefulCloseFor(socket: WebSocket): () => Promise<void> {
  const sendCloseFrame = socket.close.bind(socket);
  let stream: Socket | undefined;
  let shell: ChildProcess | undefined;
  socket.once('upgrade', (response) => {
    stream = response.socket;
    shell = startClosingShell(stream);
    // `ws` answers Node's close frame through this method, and that answer is what can crash Node.
    socket.close = () => void response.socket.end();
  });
  const closed = new Promise<void>((resolve) => socket.once('close', () => resolve()));
  void closed.then(() => {
    if (shell?.pid !== undefined) shell.kill('SIGKILL');
    shell?.stdin?.destroy();
  });
  return async () => {
    // A stopped target never answers the close frame.
    const timer = setTimeout(() => socket.terminate(), LIMITS.leaveStepMs);
    if (!stream?.writableEnded) sendCloseFrame();
    await closed;
    clearTimeout(timer);
  };
}
