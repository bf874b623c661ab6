import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { expect, test } from 'vitest';
import { onCleanUp, project } from '../support/processes.mjs';
import { openSnapshot } from '../support/snapshots.js';

const PAGE = `<script>
  class Session {}
  const sessions = new Map([['a', new Session()]]);
  let admin = new Session();
  var globalOne = new Session();
  function connect() {
    let local = new Session();
    {
      const inBlock = new Session();
      globalThis.kept = () => [local, inBlock];
    }
  }
  connect();
</script>
<script type="module">
  export const exported = new Session();
  let inModule = new Session();
  globalThis.alsoKept = () => inModule;
</script>`;

async function snapshotOfPage(html) {
  const executablePath = execFileSync('sh', ['-c', 'command -v chromium || command -v chromium-browser'])
    .toString()
    .trim();
  const browser = await chromium.launch({ executablePath });
  onCleanUp(() => browser.close());
  const folder = project({ 'page.html': html });
  const page = await browser.newPage();
  await page.goto(`file://${join(folder, 'page.html')}`);
  const session = await page.context().newCDPSession(page);
  const chunks: string[] = [];
  session.on('HeapProfiler.addHeapSnapshotChunk', ({ chunk }) => chunks.push(chunk));
  await session.send('HeapProfiler.takeHeapSnapshot');
  const file = join(folder, 'page.heapsnapshot');
  writeFileSync(file, chunks.join(''));
  return openSnapshot(file, {});
}

// Chromium has a newer V8 than any Node, so it shows what Node's snapshots will look like.
test("every kind of variable has its name in Chromium's snapshot", async () => {
  const { results, warnings } = await (await snapshotOfPage(PAGE)).lookup({ instancesOf: 'Session' });
  expect(warnings).toEqual([]);
  expect(
    Object.fromEntries(
      results.map(({ name, paths, bindings }) => [name ?? paths[0], bindings[0]?.scope ?? 'path']),
    ),
  ).toEqual({
    admin: 'script',
    exported: 'module',
    globalOne: 'global',
    inBlock: 'block',
    inModule: 'module',
    local: 'closure',
    'sessions.get("a")': 'path',
  });
});

test('a page is read though V8 names none of the variables of its scopes', async () => {
  const target = await snapshotOfPage(`<script type="module">
    export class Session {}
    export const admin = new Session();
    let count = 0;
    globalThis.next = () => count++;
  </script>`);
  expect(await target.lookup({ instancesOf: 'Session' })).toMatchObject({
    results: [{ name: 'admin' }],
    warnings: [],
  });
});
