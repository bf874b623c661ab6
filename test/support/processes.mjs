// Starts real programs for tests and benchmarks, and ends each one by its id.
import { spawn } from 'node:child_process';
import {
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('../..', import.meta.url));
export const command = join(root, 'dist/agent/cli/main.js');
export const fixture = (name) => join(root, 'test/fixtures', name);

/** For a test of a time-out, in which a real process has a second or two to get as far as the wait. */
export const HURRIED = { retry: 1 };

const cleanUps = [];

export function onCleanUp(action) {
  cleanUps.push(action);
}

/** Runs every action, also after one has failed, so that no process is left behind. */
export async function cleanUp() {
  const failures = [];
  for (const action of cleanUps.splice(0).reverse()) {
    try {
      await action();
    } catch (error) {
      failures.push(error);
    }
  }
  if (failures.length > 0) throw failures[0];
}

/** `file:line` of the line that ends with the comment `// @mark`. */
export function marked(file, mark) {
  return `${file}:${markedLine(file, mark)}`;
}

export function markedLine(file, mark) {
  const index = readFileSync(file, 'utf8')
    .split('\n')
    .findIndex((line) => line.trimEnd().endsWith(`// @${mark}`));
  if (index < 0) throw new Error(`${file} has no line marked @${mark}`);
  return index + 1;
}

/** Starts Node, or `options.executable`. `waitFor` resolves with the first match not yet handed out. */
export function start(args, { executable = process.execPath, env, ...options } = {}) {
  // Reading extra certificates can take Node half of its start-up, and only an install has a use for them.
  const certificates = /\bnode$/.test(executable) ? { NODE_EXTRA_CA_CERTS: undefined } : {};
  const child = spawn(executable, args, {
    cwd: root,
    env: { ...process.env, ...certificates, ...env },
    ...options,
  });
  const output = { stdout: '', stderr: '' };
  const consumed = { stdout: 0, stderr: 0 };
  const watchers = new Set();
  for (const stream of ['stdout', 'stderr']) {
    child[stream]?.setEncoding('utf8').on('data', (text) => {
      output[stream] += text;
      for (const watcher of watchers) watcher();
    });
  }
  child.stdin?.on('error', () => {});
  const exited = new Promise((resolve) => child.once('exit', resolve).once('error', resolve));
  const finished = new Promise((resolve) => {
    child.once('close', (code, signal) => resolve({ code, signal, ...output }));
  });
  const stop = async () => {
    child.kill('SIGKILL');
    await exited;
  };
  onCleanUp(stop);

  const waitFor = (pattern, stream = 'stdout') =>
    new Promise((resolve, reject) => {
      const watcher = () => {
        const match = pattern.exec(output[stream].slice(consumed[stream]));
        if (!match) return;
        consumed[stream] += match.index + match[0].length;
        watchers.delete(watcher);
        resolve(match);
      };
      watchers.add(watcher);
      watcher();
      finished.then(({ code, signal }) =>
        reject(
          new Error(
            `Ended (${signal ?? code}) before ${pattern}:\n${output.stdout.slice(-600)}\n${output.stderr.slice(-2000)}`,
          ),
        ),
      );
    });

  /** Writes a line to the program and gives the next line that it prints. */
  const ask = async (line) => {
    child.stdin.write(`${line}\n`);
    return (await waitFor(/^(.+)\n/m))[1];
  };
  return { child, pid: child.pid, output, finished, waitFor, ask, stop };
}

/** Runs a program to its end: `{ code, signal, stdout, stderr }`. */
export function run(args, { input = '', ...options } = {}) {
  const program = start(args, options);
  program.child.stdin.end(input);
  return program.finished;
}

export const autoname = (args, options) => run([command, ...args], options);

/** Starts a program that prints a line `ready ...`. `ready` is the rest of that line. */
export async function startReady(args, options) {
  const program = start(args, options);
  const [, ready] = await program.waitFor(/^ready ?(.*)\n/m);
  return { ...program, ready };
}

/** As `startReady`, with the inspector open on a free port. */
export async function startInspected(args, options) {
  const program = await startReady(['--inspect=127.0.0.1:0', ...args], options);
  const [url, port] = await program.waitFor(/ws:\/\/[^:]+:(\d+)\/[\da-f-]{36}/, 'stderr');
  return { ...program, url, port: Number(port) };
}

/** A temporary folder that holds `files` and can import autoname. */
export function project(files = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'autoname-')));
  onCleanUp(() => rmSync(folder, { recursive: true, force: true }));
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(root, join(folder, 'node_modules/autoname'), 'junction');
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}
