import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { autoname, project, root, run, start } from '../support/processes.mjs';

const read = (file) => readFileSync(join(root, file), 'utf8');
const PAGES = ['README.md', ...readdirSync(join(root, 'docs')).map((file) => `docs/${file}`)];
const demo = join(root, 'scripts/demo');

async function demoServer() {
  const server = start(['--inspect-port=0', 'server.js'], { cwd: demo });
  await server.waitFor(/Listening/);
  return `${server.pid}`;
}

describe.each(['README.md', 'docs/api.md', 'docs/naming-rule.md'])('the examples of %s', (page) => {
  const examples = [...read(page).matchAll(/```js\n(.*?)```\n(?:\s*```text\n(.*?)```)?/gs)];

  test.each(examples.map(([, code, output]) => [code.split('\n')[0], code, output]))(
    '%s',
    async (_, code, output) => {
      const cwd = project({ 'example.mjs': code });
      const args = code.includes('process.argv') ? [await demoServer()] : [];
      const ran = await run(['example.mjs', ...args], { cwd });
      expect(ran.stdout + ran.stderr).toBe(output);
    },
  );
});

test("the README's terminal examples", async () => {
  const pid = await demoServer();
  const session = [...read('README.md').matchAll(/```console\n(.*?)```/gs)].map(([, text]) => text).join('');
  const commands = [...session.matchAll(/^\$ autoname (.*)\n((?:[^$\n].*\n)+)/gm)];
  expect(commands.length).toBeGreaterThan(1);
  for (const [, line, output] of commands) {
    const { stdout, stderr } = await autoname(line.replace('4242', pid).split(' '), { cwd: demo });
    expect(stderr + stdout).toBe(output);
  }
});

test('the demo names its pools, and finds its leak', async () => {
  expect(await run([join(demo, 'run.mjs')])).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/tenants\.get\("acme"\)\.pool[\s\S]*^requestLog .* \+\d/m),
  });
});

test('every link between the pages leads somewhere', () => {
  const slug = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-');
  const broken = PAGES.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https:)([^)#]*)(?:#([^)]*))?\)/g)].filter(([, path, anchor]) => {
      const file = path ? join(dirname(page), path) : page;
      if (!existsSync(join(root, file))) return true;
      return (
        anchor !== undefined &&
        ![...read(file).matchAll(/^#+ (.*)/gm)].some(([, heading]) => slug(heading) === anchor)
      );
    }),
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});

test('every error code and warning code is explained', () => {
  const sources = ['src', 'agent'].flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true })
      .filter((file) => file.endsWith('.ts'))
      .map((file) => read(join(folder, file))),
  );
  const warnings = sources.flatMap((text) => [...text.matchAll(/code: '([a-z-]+)'/g)]);
  const errors = [...read('src/errors.ts').matchAll(/\| '([a-z-]+)'/g)];
  const docs = read('docs/command.md') + read('docs/naming-rule.md');
  expect(
    [...warnings, ...errors].map(([, code]) => code).filter((code) => !docs.includes(`\`${code}\``)),
  ).toEqual([]);
});
