import { beforeAll, expect, test } from 'vitest';
import { fromNpm } from '../../scripts/programs.mjs';
import { autoname, project, run } from '../support/processes.mjs';

const PACKAGE = `@oven/bun-${process.platform}-${process.arch === 'arm64' ? 'aarch64' : 'x64-baseline'}`;
const VERSION = '1.4.4';
let folder: string;

beforeAll(async () => {
  const executable = fromNpm(PACKAGE, VERSION, 'bin/bun');
  folder = project({
    'app.js': `globalThis.admin = new (class Session {})();
      require('node:v8').writeHeapSnapshot('v8.heapsnapshot');
      require('node:fs').writeFileSync('native.json', JSON.stringify(Bun.generateHeapSnapshot()));`,
  });
  expect(await run(['app.js'], { executable, cwd: folder, env: { DO_NOT_TRACK: '1' } })).toMatchObject({
    code: 0,
  });
});

test.concurrent.each(['v8.heapsnapshot', 'native.json'])("Bun's %s is refused by name", async (file) => {
  for (const command of [['name', '--instances', 'Session'], ['top']]) {
    expect(await autoname([...command, '--snapshot', file], { cwd: folder })).toMatchObject({
      code: 2,
      stdout: '',
      stderr: expect.stringContaining(`${file} was written by Bun`),
    });
  }
});
