import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { autoname, command, project, root, run, start } from '../support/processes.mjs';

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

/** Sizes and counts differ between runs, and the columns move with them. Lines, as in `server.js:31`, stay. */
const withoutFigures = (text) =>
  text.replace(/(?<![:\d])[+-]?\d[\d.,]*( [kMG]?B)?/g, 'N').replace(/(?<=\S) +/g, ' ');

/** Runs the command on a new demo server, with stdout and stderr in the order that a terminal shows them. */
async function askDemo(line) {
  const pid = await demoServer();
  // These runs of the handler leak some sessions, so the tables have several objects to count.
  await autoname(['name', 'conn', '--at', 'server.js:14', '--hits', '6', '--pid', pid]);
  const args = [process.execPath, command, ...line.replace('4242', pid).split(' ')];
  const { code, stdout } = await run(['-c', '"$@" 2>&1', 'sh', ...args], { executable: 'sh', cwd: demo });
  expect(code, stdout).toBe(0);
  return stdout;
}

describe("the README's terminal examples", () => {
  const examples = [...read('README.md').matchAll(/```(console|text)\n\$ autoname (.*?)\n(.*?)```/gs)];

  test('are the questions that `npm start` asks, and it finds the pools and the leak', async () => {
    const { code, stdout } = await run([join(demo, 'run.mjs')]);
    expect(code).toBe(0);
    expect(stdout).toMatch(/tenants\.get\("acme"\)\.pool[\s\S]*^requestLog .* \+\d/m);
    const asked = [...stdout.matchAll(/^\$ autoname (.*) \d+$/gm)].map(([, line]) => `${line} 4242`);
    expect(examples.map(([, , line]) => line)).toEqual(asked);
  });

  // A `console` block is the same in every run. A `text` block has figures that are not.
  test.each(examples.map(([, kind, line, output]) => [line, kind, output]))(
    '%s',
    async (line, kind, output) => {
      const compared = kind === 'console' ? String : withoutFigures;
      expect(compared(await askDemo(line))).toBe(compared(output));
    },
  );
});

test('the guide to leaks shows the table that the demo server gives', async () => {
  const [, line, table] = /autoname (name --instances .*?)\n.*?```\n(HELD BY.*?)```/s.exec(
    read('docs/leaks.md'),
  );
  expect(withoutFigures(await askDemo(line))).toContain(withoutFigures(table));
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

test.each([
  ['name', ['docs/command.md']],
  ['top', ['docs/top.md', 'docs/command.md']],
  ['relay', ['docs/debuggers.md', 'docs/command.md']],
  ['ps', ['docs/processes.md', 'docs/command.md']],
])('every flag of `autoname %s` is explained', async (name, pages) => {
  const { stdout } = await autoname([name, '--help']);
  const flags = [...stdout.matchAll(/^ {2}(?:-\w, )?(--[a-z-]+)/gm)].map(([, flag]) => flag);
  const docs = pages.map(read).join('');
  expect(flags).toContain('--help');
  expect(flags.filter((flag) => !new RegExp(`${flag}(?![a-z-])`).test(docs))).toEqual([]);
});

test.each([
  ['src/results.ts', 'docs/api.md', ['Report', 'Resolution', 'Binding', 'HolderGroup', 'Holder']],
  ['agent/top/top-report.ts', 'docs/top.md', ['TopReport', 'TopRow']],
])('the JSON fields in %s are those in %s', (source, page, types) => {
  const fieldsOf = (file, type) => {
    const [, body] = new RegExp(`interface ${type} {(.*?)\n}`, 's').exec(read(file));
    return body
      .replace(/\/\*.*?\*\/|\/\/[^\n]*/gs, '')
      .match(/\w+\??:/g)
      .sort();
  };
  for (const type of types) expect(fieldsOf(page, type), type).toEqual(fieldsOf(source, type));
});
