import { expect, test } from 'vitest';
import { MAJORS, nodeOf } from '../../scripts/node-versions.mjs';
import { portsOf } from '../support/connections.js';
import { autoname, fixture, marked, startReady } from '../support/processes.mjs';

const ticking = fixture('ticking.cjs');
const [oldest, newest] = [MAJORS[0], MAJORS.at(-1)];

test.each([
  [oldest, newest],
  [newest, oldest],
])('a client on Node %i serves a target on Node %i', { timeout: 600_000 }, async (client, target) => {
  const { pid } = await startReady(['--inspect-port=0', ticking], { executable: nodeOf(target) });
  const name = (...args) => autoname(['name', ...args, '--pid', `${pid}`], { executable: nodeOf(client) });
  expect((await name('given', '--at', marked(ticking, 'work'))).stdout).toBe('job\n');
  expect((await name('made', '--deep')).stdout).toBe('made\n');
  expect(await portsOf(pid)).toEqual([]);
});
