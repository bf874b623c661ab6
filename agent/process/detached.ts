import { type ChildProcess, spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { dirname, parse } from 'node:path';
import { ignored } from '../../src/trace.js';

/** Whether a command line is that of a process from `startDetached`, before or after it has set its title. */
export function isOurHelper(args: readonly string[]): boolean {
  return (
    /^autoname (guard|port closer)$/.test(args.join(' ')) || dirname(dirname(args[1] ?? '')) === __dirname
  );
}

/** Starts one of our scripts so that it outlives us. `null` if a bundler has left the script behind. */
export function startDetached(script: string, args: string[], stdin: 'ignore' | 'pipe'): ChildProcess | null {
  if (!existsSync(script)) return null;
  const child = spawn(process.execPath, [script, ...args], {
    cwd: parse(script).root,
    env: { ...process.env, NODE_OPTIONS: '', ELECTRON_RUN_AS_NODE: '1' },
    stdio: [stdin, 'ignore', 'ignore'],
    detached: true,
    windowsHide: true,
  });
  child.on('error', ignored('starting a detached process')).unref();
  child.stdin?.on('error', ignored('writing to a detached process'));
  return child.pid === undefined ? null : child;
}
