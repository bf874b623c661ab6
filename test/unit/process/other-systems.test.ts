// These systems are not run here, so only the reading of their tools' output is checked, on made-up samples.
import { constants } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { optionsOf } from '../../../agent/process/pid/node-options.js';
import { signalObstacle } from '../../../agent/process/pid/signal-obstacle.js';
import { hasNodeEntryPoint } from '../../../agent/process/system/executable.js';
import * as macos from '../../../agent/process/system/macos.js';
import * as windows from '../../../agent/process/system/windows.js';
import { Deadline } from '../../../agent/protocol/deadline.js';
import { project } from '../../support/processes.mjs';

test('macOS: a process is Node by its executable, whatever its title', () => {
  expect(
    macos.parseProcesses('  12     1 my title\n 345    12 node is-a-script.sh\n', '  12 node\n 345 bash\n'),
  ).toEqual([
    { pid: 12, parentPid: 1, args: ['my', 'title'], isNode: true },
    { pid: 345, parentPid: 12, args: ['node', 'is-a-script.sh'], isNode: false },
  ]);
  expect(macos.parseExecutable('p12\nftxt\nn/opt/my node/bin/node\nftxt\nn/usr/lib/dyld\n')).toBe(
    '/opt/my node/bin/node',
  );
});

test('macOS: listeners and state', () => {
  const listeners = macos.parseListeners(
    'p12\nf20\ntIPv6\nn*:3000\nf21\ntIPv4\nn127.0.0.1:9229\nf22\ntIPv6\nn[::1]:9230\n',
  );
  expect(listeners.map(({ host, port }) => `${host} ${port}`)).toEqual([
    ':: 3000',
    '127.0.0.1 9229',
    '::1 9230',
  ]);
  const mask = (2 ** (constants.signals.SIGUSR1 - 1)).toString(16);
  expect([`S+ ${mask}\n`, 'T 2\n', 'R\n', ''].map(macos.parseState)).toEqual([
    { exited: false, stopped: false, catchesSignal: true },
    { exited: false, stopped: true, catchesSignal: false },
    { exited: false, stopped: false, catchesSignal: null },
    { exited: true, stopped: false, catchesSignal: null },
  ]);
});

test('macOS: the options that a process was started with, unless a title hides them', () => {
  const node = '/opt/my tools/bin/node';
  const started = (args, variables) => macos.parseStart(`${args} ${variables}\n`, args.split(' '), node);
  expect(
    started(`${node} --disable-sigusr1 app.js`, 'PWD=/srv/my app NODE_OPTIONS=--a --b=c NODE_UNIQUE_ID=1'),
  ).toEqual({
    startArgs: ['tools/bin/node', '--disable-sigusr1', 'app.js'],
    nodeOptions: '--a --b=c',
    folders: ['/srv/my app'],
    isClusterWorker: true,
  });
  expect(started('node app.js', 'HOME=/').isClusterWorker).toBe(false);
  expect(started('next-server (v15)', '')).toMatchObject({ startArgs: null, isClusterWorker: null });
});

test('macOS: a process is signalled only if its options show that this is safe', async () => {
  const obstacle = (startArgs, nodeOptions = '') => {
    const facts = { startArgs, nodeOptions, folders: [], catchesSignal: null };
    return signalObstacle(macos.macos, facts, optionsOf(facts), new Deadline(1000));
  };
  expect(await obstacle(['node', 'app.js'])).toBe(undefined);
  expect(await obstacle(['node', 'app.js'], '--disable-sigusr1')).toContain('--disable-sigusr1');
  expect(await obstacle(null)).toContain('has a title');
});

test.each([
  ['darwin', '__ZN4node5StartEiPPc'],
  ['win32', '?Start@node@@YAHHQEAPEAD@Z'],
])(
  "%s: an executable is Node by its entry point, not by its name or Node's version in it",
  (platform, symbol) => {
    const version = 'https://nodejs.org/download/release/v22.6.0/';
    const folder = project({ node: version, server: `${version}${'\0'.repeat(9 * 2 ** 20)}${symbol}` });
    expect(['node', 'server', 'none'].map((file) => hasNodeEntryPoint(join(folder, file), platform))).toEqual(
      [false, true, undefined],
    );
  },
);

test('Windows: processes and listeners, in any language', () => {
  const node = 'C:\\Program Files\\nodejs\\node.exe';
  const row = {
    ProcessId: 8,
    ParentProcessId: 4,
    ExecutablePath: node,
    CommandLine: `"${node}" "my app.js"`,
  };
  expect(windows.parseProcesses(JSON.stringify(row))).toEqual([
    { pid: 8, parentPid: 4, args: [node, 'my app.js'], executable: node, isNode: true },
  ]);
  expect(windows.parseProcesses('\r\n')).toEqual([]);
  const netstat = [
    '  TCP    127.0.0.1:9229     0.0.0.0:0          ABHÖREN         8',
    '  TCP    127.0.0.1:9229     127.0.0.1:50000    HERGESTELLT     8',
    '  TCP    [::1]:3000         [::]:0             LISTENING       16',
  ];
  expect(
    windows.parseListeners(netstat.join('\r\n')).map(({ host, port, pid }) => [host, port, pid]),
  ).toEqual([
    ['127.0.0.1', 9229, 8],
    ['::1', 3000, 16],
  ]);
});
