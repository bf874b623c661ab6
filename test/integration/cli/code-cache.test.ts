// @module-tag runtime
import {
  chownSync,
  cpSync,
  existsSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { project, root, run } from '../../support/processes.mjs';

/** A copy of the package, so that its cache is this test's alone. */
function installed() {
  const folder = project();
  cpSync(join(root, 'dist'), join(folder, 'dist'), {
    recursive: true,
    filter: (file) => !/\.d\.m?ts$/.test(file),
  });
  cpSync(join(root, 'package.json'), join(folder, 'package.json'));
  symlinkSync(join(root, 'node_modules'), join(folder, 'dist/node_modules'));
  const help = async (env) => {
    const { code, stdout, stderr } = await run([join(folder, 'dist/agent/cli/main.js'), '--help'], { env });
    expect([code, stderr]).toEqual([0, '']);
    return stdout;
  };
  const cacheFolder = join(folder, '.cache');
  return { folder, cacheFolder, help, cacheFile: () => join(cacheFolder, readdirSync(cacheFolder)[0]) };
}

describe.concurrent("the command's code cache", () => {
  test('is written once, and again for a module that has changed, even to text of the same length', async () => {
    const { folder, help, cacheFile } = installed();
    expect(await help()).toContain('Examples:');
    const { ino } = statSync(cacheFile());
    expect(await help()).toContain('Examples:');
    expect(statSync(cacheFile()).ino).toBe(ino);

    const program = join(folder, 'dist/agent/cli/program.js');
    writeFileSync(program, readFileSync(program, 'utf8').replaceAll('Examples:', 'EXAMPLES:'));
    expect(await help()).toContain('EXAMPLES:');
    expect(statSync(cacheFile()).ino).not.toBe(ino);
  });

  test('does no harm when it is damaged, cut short, or made under other V8 flags', async () => {
    const { help, cacheFile } = installed();
    const expected = await help();
    const whole = readFileSync(cacheFile());
    for (const damaged of [Buffer.from(whole).fill(7, whole.length >> 1), whole.subarray(0, -100), '']) {
      writeFileSync(cacheFile(), damaged);
      expect(await help()).toBe(expected);
      expect(statSync(cacheFile()).size).toBeGreaterThan(whole.length / 2);
    }
    expect(await help({ NODE_OPTIONS: '--disallow-code-generation-from-strings' })).toBe(expected);
  });

  test("is not written when it is turned off, cannot be, or would be in somebody else's package", async () => {
    const { folder, cacheFolder, help } = installed();
    await help({ NODE_DISABLE_COMPILE_CACHE: '1' });
    // Only root can give a folder away.
    if (process.geteuid() === 0) {
      chownSync(folder, 1, 1);
      await help();
      chownSync(folder, 0, 0);
    }
    expect(existsSync(cacheFolder)).toBe(false);
    writeFileSync(cacheFolder, 'not a folder');
    await help();
  });
});
