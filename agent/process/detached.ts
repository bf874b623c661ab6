import { type ChildProcess, spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { parse } from 'node:path';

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
  child.on('error', () => {}).unref();
  child.stdin?.on('error', () => {});
  return child.pid === undefined ? null : child;
}
