import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { expect, vi } from 'vitest';
import { endLater, freePorts, portsOf, SOON } from '../../support/connections.js';
import { fixture, marked, onCleanUp, project, startReady } from '../../support/processes.mjs';

export const clusterProgram = fixture('process/cluster.cjs');
export const QUERY = marked(clusterProgram, 'query');
export const DROP_HANDLER = 'process.on("SIGUSR1", () => {}).removeAllListeners("SIGUSR1").pid';

/** With 'default' every process wants port 9229. 'shared' is the same on another port, and 'own' gives each one. */
export async function startCluster(ports: 'default' | 'shared' | 'own', settings = {}) {
  const first = await freePorts(40);
  const flags = ports === 'default' ? [] : [`--inspect-port=${first}`];
  const shared = ports === 'shared' ? { inspectPort: first } : {};
  const primary = await startReady([...flags, clusterProgram, JSON.stringify({ ...shared, ...settings })]);
  const started = JSON.parse(primary.ready);
  const workers: number[] = started.map(({ pid }) => endLater(pid));
  const [{ port }] = started;
  const tell = (pid, code) =>
    primary.ask(pid === primary.pid ? code : `tell(${pid}, ${JSON.stringify(code)})`);
  const pids = () => [primary.pid, ...workers];

  /** Every process answers, which shows that any signal has had its effect, and none has an inspector. */
  const expectUntouched = async () => {
    for (const pid of pids()) {
      const turned = 'new Promise((resolve) => setImmediate(setImmediate, resolve, process.pid))';
      expect(await tell(pid, turned)).toBe(`${pid}`);
    }
    expect((await Promise.all(pids().map(portsOf))).flat()).toEqual([port]);
  };
  const expectUntouchedSoon = () => vi.waitFor(expectUntouched, SOON);

  /** Runs code that holds a process up until a file exists, and gives the way to end that. */
  const hold = async (pid, codeFor) => {
    const file = join(project(), 'go');
    await tell(pid, codeFor(file));
    return async () => {
      writeFileSync(file, '');
      await primary.waitFor(/free\n/);
    };
  };
  return { primary, workers, port, pids, tell, hold, expectUntouched, expectUntouchedSoon };
}

export const spinning = (file) => `spinUntil(${JSON.stringify(file)})`;

/** Sends requests on new connections. The returned function stops that, and checks that each was answered. */
export function load(port) {
  let isOver = false;
  const answers = [];
  const client = async () => {
    do {
      const request = fetch(`http://127.0.0.1:${port}/`, { headers: { connection: 'close' } });
      answers.push(await request.then((response) => response.text()).catch(String));
      await delay(15);
    } while (!isOver);
  };
  const clients = Promise.all([client(), client()]);
  const stop = () => {
    isOver = true;
    return clients;
  };
  onCleanUp(stop);
  return async () => {
    await stop();
    expect([...new Set(answers)]).toEqual(['true']);
  };
}
