// These systems are not run here, so only the reading of their tools' output is checked, on made-up samples.
import { constants } from 'node:os';
import { expect, test } from 'vitest';
import * as macos from '../../../agent/process/system/macos.js';
import * as windows from '../../../agent/process/system/windows.js';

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
