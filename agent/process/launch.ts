import { type ChildProcess, spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import { join } from 'node:path';
import { LIMITS } from '../../src/limits.js';
import { ignored } from '../../src/trace.js';
import { Deadline } from '../protocol/deadline.js';
import { poll } from '../protocol/poll.js';
import { startDetached } from './detached.js';
import { BannerFilter } from './launched/banner.js';
import { launchFailed, planLaunch } from './launched/plan.js';
import { release } from './launched/release.js';
import { firstInspector } from './pid/inspector-port.js';
import { errnoOf } from './system/access.js';
import { currentSystem } from './system/current.js';

/** A program that waits for a debugger at `url`. Its output goes to our stderr; its input is ours. */
export interface Launched {
  readonly pid: number;
  readonly url: string;
  /** Resolves with how it ended, such as 'exit code 0', once its output has been passed on. */
  readonly ended: Promise<string>;
  /** Call it after disconnecting. Closes the program's inspector, or ends it if it was never started. */
  release(): Promise<void>;
  /** Sends `signal`, and SIGKILL if the program outlasts a short grace. `null` if it has had one already. */
  kill(signal?: NodeJS.Signals | null): Promise<void>;
}

/** Passes the program's stderr on, and gives the inspector's address. */
function relayStderr(stderr: Socket): Promise<string> {
  return new Promise((resolve) => {
    const filter = new BannerFilter(resolve);
    const write = (bytes: Buffer): void => {
      if (bytes.length === 0) return;
      // The callback comes after a failed write too, so a lost stderr does not block the program.
      stderr.pause();
      process.stderr.write(bytes, () => stderr.resume());
    };
    stderr.on('data', (chunk: Buffer) => write(filter.push(chunk))).on('end', () => write(filter.end()));
  });
}

/** Finds an inspector that does not print its address among the program's sockets. */
function findInspector(pid: number, deadline: Deadline): Promise<string | undefined> {
  const look = async (): Promise<string | null | undefined> => {
    const system = currentSystem();
    if (!system.isRunning(pid)) return null;
    // The program has run nothing yet, so none of these is a server of its own.
    return firstInspector(await system.listeners(pid), [], deadline);
  };
  return poll(deadline, look).then(
    (url) => url ?? undefined,
    ignored("finding a launched program's inspector"),
  );
}

function endOf(child: ChildProcess): Promise<string> {
  return new Promise((resolve) => {
    child.once('close', (code, signal) => resolve(signal ?? `exit code ${code}`));
    // A process that the program left behind may keep the pipe open.
    child.once('exit', () => setTimeout(() => child.stderr?.destroy(), LIMITS.leaveStepMs).unref());
  });
}

/** Starts `node ...` so that it waits for a debugger, on a free loopback port, before running any code. */
export async function launch(command: readonly string[], deadline: Deadline): Promise<Launched> {
  const { executable, args, env, printsAddress, hint } = planLaunch(command);
  deadline.throwIfAborted();
  const guard = startDetached(join(__dirname, 'launched/guard.js'), [], 'pipe');
  const child = spawn(executable, args, { env, stdio: ['inherit', 2, 'pipe'] });
  guard?.stdin?.write(String(child.pid ?? ''));
  const dismissGuard = (): void => void guard?.kill('SIGKILL');
  const ended = endOf(child).finally(dismissGuard);

  const kill = async (signal: NodeJS.Signals | null = 'SIGTERM'): Promise<void> => {
    if (signal) child.kill(signal);
    const timer = setTimeout(() => child.kill('SIGKILL'), LIMITS.killGraceMs);
    await ended;
    clearTimeout(timer);
  };

  const listening = new Promise<string>((resolve, reject) => {
    child.on('error', (error) =>
      reject(
        launchFailed(`Can't start ${executable} (${errnoOf(error)}). Check the path to Node.js.`, error),
      ),
    );
    void relayStderr(child.stderr as Socket).then(resolve);
    if (!printsAddress && child.pid)
      void findInspector(child.pid, deadline).then((url) => url && resolve(url));
    void ended.then((how) =>
      reject(launchFailed(`${executable} ended (${how}) before its inspector opened. ${hint}`)),
    );
  });
  try {
    const url = await deadline.race(listening, () =>
      launchFailed(`${executable} did not open its inspector within ${deadline.label}. ${hint}`),
    );
    const releaseProgram = async (): Promise<void> => {
      dismissGuard();
      // It fails if the program has ended or is blocked, and so is not waiting.
      const state = await release(url, new Deadline(LIMITS.leaveStepMs), 'leave').catch(
        ignored('releasing a launched program'),
      );
      if (state === 'waiting') await kill('SIGKILL');
    };
    return { pid: child.pid as number, url, ended, release: releaseProgram, kill };
  } catch (error) {
    await kill('SIGKILL');
    throw error;
  }
}
