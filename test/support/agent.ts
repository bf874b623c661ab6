import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect } from 'vitest';
import { attach } from '../../dist/agent/index.js';
import { fixture, marked, onCleanUp, project, startInspected } from './processes.mjs';

const require = createRequire(import.meta.url);
export const SERVE = fixture('serve.cjs');

export async function attached(options) {
  const target = await attach(options);
  onCleanUp(() => target.close());
  return target;
}

/** Writes a program, the first of `files`, in which `serve({ command() {} })` is defined. */
export function written(files) {
  const all = typeof files === 'string' ? { 'app.cjs': files } : { ...files };
  const [main] = Object.keys(all);
  const path = JSON.stringify(SERVE);
  all[main] =
    (/\.m[jt]s$/.test(main) ? `import serve from ${path};` : `const serve = require(${path});`) + all[main];
  const folder = project(all);
  return { folder, main: join(folder, main), at: (mark, file = main) => marked(join(folder, file), mark) };
}

/** Starts such a program with its inspector open, and attaches. */
export async function serving(files, flags = []) {
  const source = written(files);
  const program = await startInspected([...flags, source.main]);
  const target = await attached({ url: program.url });
  /** Looks the subject up at a marked line, and has the program run its command `run`. */
  const atMark = async (subject, mark, { file, command = 'run', ...options } = {}) => {
    let ran: Promise<unknown> | undefined;
    const onProgress = ({ stage }) => {
      if (stage === 'waiting') ran = program.ask(command);
    };
    const wanted = typeof subject === 'string' ? { expression: subject } : subject;
    try {
      return await target.lookup(wanted, { at: source.at(mark, file), onProgress, ...options });
    } finally {
      await ran;
    }
  };
  return { ...source, program, target, atMark };
}

/** Somebody else's debugger. `next` waits for an event, counting from the connection's start. */
export async function otherDebugger(url) {
  const client = await require('chrome-remote-interface')({ target: url, local: true });
  onCleanUp(() => client.close());
  const events = [];
  const taken = new Set();
  const watchers = new Set();
  client.on('event', (event) => {
    events.push(event);
    for (const watcher of watchers) watcher();
  });
  const next = (method) =>
    new Promise((resolve) => {
      const watcher = () => {
        const event = events.find((one) => one.method === method && !taken.has(one));
        if (!event) return;
        taken.add(event);
        watchers.delete(watcher);
        resolve(event.params);
      };
      watchers.add(watcher);
      watcher();
    });
  const send = (method, params) => client.send(method, params);
  const breakAt = (at) => {
    const [, file, line] = /([^/]+):(\d+)$/.exec(at);
    return send('Debugger.setBreakpointByUrl', { urlRegex: `/${file}$`, lineNumber: line - 1 });
  };
  const count = (method) => events.filter((event) => event.method === method).length;
  return { client, events, next, send, breakAt, count };
}

export const only = ({ results }) => {
  if (results.length !== 1) throw new Error(`Expected one result: ${JSON.stringify(results)}`);
  return results[0];
};
export const answers = ({ results }) => results.map(({ name, paths }) => name ?? paths[0] ?? null);
export const namesIn = ({ bindings }) => bindings.map(({ name }) => name);
export const codesOf = ({ warnings }) => warnings.map(({ code }) => code);
export const failure = (code, message = /./) => ({
  name: 'AutonameError',
  code,
  message: expect.stringMatching(message),
});
