import { expect, test } from 'vitest';
import {
  disablesSignal,
  expectedPort,
  hidesAddress,
  splitCommand,
} from '../../../agent/process/pid/command-line.js';
import { optionsOf } from '../../../agent/process/pid/node-options.js';
import { project } from '../../support/processes.mjs';

const optionsIn = (line, nodeOptions = '', folders = []) =>
  optionsOf({ startArgs: ['node', ...line.split(' ')], nodeOptions, folders });

test.each([
  '--unhandled-rejections strict --report-dir /tmp -r x app.js --title no',
  '--max-old-space-size=4096 --max-http-header-size 100 app.js',
  '--report-on-signal --enable-source-maps app.js',
  '--experimental-default-config-file app.js',
  '--experimental-strip-types --no-network-family-autoselection -- app.js',
])('the script of `node %s` is app.js', (line) => {
  expect(splitCommand(['node', ...line.split(' ')]).script).toBe('app.js');
});

test("the command line overrides NODE_OPTIONS, and the script's arguments are not Node's", () => {
  expect(expectedPort(optionsIn('--inspect-port 1 app.js --inspect-port=2', '--inspect-port=3'))).toBe(1);
  expect(disablesSignal(optionsIn('--no-disable-sigusr1 app.js', '--disable-sigusr1'))).toBe(undefined);
  expect(disablesSignal(optionsIn('--allow-inspector app.js', '--permission'))).toBe(undefined);
  expect(disablesSignal(optionsIn('--disable_sigusr1 --allow-inspector app.js'))).toBe('--disable-sigusr1');
});

test.each([
  ['stderr', true],
  ['stderr,stderr', true],
  ['http', false],
  ['stderr,http', false],
])('--inspect-publish-uid=%s hides the address from a request: %s', (ways, isHidden) => {
  expect(hidesAddress(optionsIn(`--inspect-publish-uid=${ways}`), 'http') !== undefined).toBe(isHidden);
});

test('option files are looked for in each folder, and the environment overrides an --env-file', () => {
  const folder = project({
    'a.env': 'NODE_OPTIONS=--inspect-port=1',
    'b.env': 'OTHER=2',
    'node.config.json':
      '{ "nodeOptions": { "inspect-port": 4 }, "permission": { "allow-inspector": false } }',
  });
  const folders = [project(), folder];
  const files = '--env-file=a.env --env-file b.env --env-file-if-exists=none.env app.js';
  expect(expectedPort(optionsIn(files, '', folders))).toBe(1);
  expect(expectedPort(optionsIn(files, '--no-warnings', folders))).toBe(9229);
  const configured = optionsIn('--experimental-default-config-file app.js', '', folders);
  expect([expectedPort(configured), disablesSignal(configured)]).toEqual([4, '--permission']);
});
