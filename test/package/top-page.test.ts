import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Browser, chromium, type Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { snapshotWhenReady } from '../integration/top/support.js';
import { autoname, fixture, markedLine, onCleanUp, startInspected } from '../support/processes.mjs';

const shop = fixture('top/shop.cjs');
const folder = mkdtempSync(join(tmpdir(), 'autoname-'));
const shopPage = join(folder, 'shop.html');
let browser: Browser;
/** Errors in the page, breaches of its policy, and requests for anything but the page itself. */
const faults: string[] = [];

beforeAll(async () => {
  const executablePath = execFileSync('sh', ['-c', 'command -v chromium || command -v chromium-browser'])
    .toString()
    .trim();
  const launching = chromium.launch({ executablePath });
  const { url, stop } = await startInspected([shop]);
  const result = await autoname(['top', '--url', url, '--for', '1', '--html', shopPage]);
  await stop();
  browser = await launching;
  expect(result).toMatchObject({ code: 0 });
});
afterEach(() => expect(faults.splice(0)).toEqual([]));
afterAll(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true });
});

async function opened(file = shopPage, options = {}): Promise<Page> {
  const page = await browser.newPage({ offline: true, viewport: { width: 1300, height: 900 }, ...options });
  onCleanUp(() => page.close());
  const url = pathToFileURL(file).href;
  page.on('pageerror', ({ message }) => faults.push(message));
  page.on('console', (message) => faults.push(message.text()));
  page.on('request', (request) => request.url() !== url && faults.push(request.url()));
  await page.goto(url);
  await page.waitForSelector('.cell');
  return page;
}

const column = (page: Page, number: number) =>
  page.locator(`tr.holder td:nth-child(${number})`).allInnerTexts();
const boxes = (page: Page) =>
  page.locator('.cell').evaluateAll((cells) => cells.map(({ title }) => title.replace(/: [^:]*$/, '')));
const trail = (page: Page) => page.locator('#trail button').allInnerTexts();

test('the page is small, and holds no values and no keys', () => {
  const html = readFileSync(shopPage, 'utf8');
  expect(html.length).toBeLessThan(2e6);
  expect(html).toContain('accounts.byMail');
  expect(html).not.toMatch(/customer-\d|sku-\d|example\.test/);
});

test('the table starts with the leak, and can be sorted and filtered', async () => {
  const page = await opened();
  expect(await page.locator('tr.holder').first().locator('td').allInnerTexts()).toEqual([
    'sessions',
    expect.stringMatching(/^[\d.]+ MB$/),
    expect.stringMatching(/^\+[\d.]+ [kM]B$/),
    expect.stringMatching(/^[\d,]+$/),
    `test/fixtures/top/shop.cjs:${markedLine(shop, 'sessions')}`,
  ]);
  await page.getByRole('button', { name: 'Objects', exact: true }).click();
  const counts = (await column(page, 4)).map((text) => Number(text.replaceAll(',', '')));
  expect(counts.length).toBeGreaterThan(50);
  expect(counts).toEqual(counts.toSorted((a, b) => b - a));
  await page.keyboard.press('Enter');
  expect((await column(page, 1)).at(-1)).toBe('sessions');
  expect(await page.locator('tbody tr').last().innerText()).toContain("V8's own data");
  await page.keyboard.press('/');
  await page.keyboard.type('SHOP reload');
  expect(await column(page, 1)).toEqual(['bus._events.reload']);
});

test("a row's chain is drawn step by step", async () => {
  const page = await opened();
  await page.getByRole('row', { name: 'bus._events.reload' }).first().click();
  expect(await page.locator('.steps code').allInnerTexts()).toEqual(['bus', '._events', '.reload']);
  expect(await page.locator('.steps .place').first().innerText()).toMatch(/shop\.cjs:\d+$/);
  await page.getByRole('row', { name: /^accounts\.byId and accounts\.byMail/ }).click();
  expect(await page.locator('.steps').count()).toBe(2);
});

test('the treemap zooms into a holder and its properties, and can show growth', async () => {
  const page = await opened();
  await page.locator('.cell[title^="app.locals:"]').click();
  expect((await boxes(page)).slice(0, 2)).toEqual(['app.locals.templates', 'app.locals.thumbnails']);
  const [templates, thumbnails] = await page
    .locator('.cell')
    .evaluateAll((cells) => cells.map((cell) => cell.clientWidth * cell.clientHeight));
  expect(templates / thumbnails).toBeCloseTo(1.6 / 0.9, 0);
  await page.locator('.cell').first().click();
  expect(await trail(page)).toEqual(['Heap', 'app.locals', 'app.locals.templates']);
  expect((await boxes(page))[0]).toBe('ArrayBuffer');
  await page.getByRole('button', { name: 'Heap' }).click();
  await page.getByLabel('growth').check();
  expect(await boxes(page)).toContain('sessions');
  expect(await boxes(page)).not.toContain('app.locals');
});

test('the keyboard alone moves through the treemap and the table', async () => {
  const page = await opened();
  const press = async (...keys: string[]) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  const second = (await boxes(page))[1];
  await press('Tab', 'Tab', 'Tab', 'ArrowRight', 'Home', 'Enter');
  expect(await trail(page)).toEqual(['Heap', expect.any(String)]);
  await press('Escape', 'ArrowRight');
  expect(await trail(page)).toEqual(['Heap']);
  expect(await page.locator(':focus').getAttribute('aria-label')).toContain(second);
  await press('Tab', 'Tab', 'Tab', 'Tab', 'Tab', 'Tab', 'Tab', 'ArrowDown');
  expect(await page.locator('#details h2').innerText()).toBe('bus._events.reload');
});

test.each(['light', 'dark'] as const)(
  'every text has a contrast of 4.5 or more in %s',
  async (colorScheme) => {
    const page = await opened(shopPage, { colorScheme });
    const pairs = await page
      .locator('h1, .hint, th, tr:first-child td, .cell, #details p')
      .evaluateAll((elements) =>
        elements.map((element) => {
          let behind = element;
          while (getComputedStyle(behind).backgroundColor === 'rgba(0, 0, 0, 0)')
            behind = behind.parentElement;
          return [getComputedStyle(element).color, getComputedStyle(behind).backgroundColor];
        }),
      );
    const luminance = (color: string) =>
      [0.2126, 0.7152, 0.0722].reduce(
        (sum, weight, at) => sum + weight * ((Number(color.match(/\d+/g)[at]) / 255 + 0.055) / 1.055) ** 2.4,
        0.05,
      );
    const ratios = pairs.map(([text, behind]) => luminance(text) / luminance(behind));
    expect(Math.min(...ratios.map((ratio) => (colorScheme === 'dark' ? ratio : 1 / ratio)))).toBeGreaterThan(
      4.5,
    );
  },
);

test('names that look like HTML stay text', async () => {
  const name = '</script><!--<img src=x onerror=console.log(1)>$&';
  const snapshot = await snapshotWhenReady({
    '<b>app.cjs': `const name = ${JSON.stringify(name)};
      const Odd = { [name]: class { slots = new Array(100).fill(0) } }[name];
      const state = { [name]: Array.from({ length: 2000 }, () => new Odd()) };
      setInterval(() => state, 1e6);
      console.log('ready');`,
  });
  const file = join(folder, 'names.html');
  expect(await autoname(['top', '--snapshot', snapshot, '--html', file])).toMatchObject({ code: 0 });
  const page = await opened(file);
  expect((await column(page, 1))[0]).toBe(`state[${JSON.stringify(name)}]`);
  expect(await page.locator('#details').innerText()).toContain('<b>app.cjs:3');
  expect(await page.locator('img, b').count()).toBe(0);
  expect(await page.locator('th').allInnerTexts()).not.toContain('Growth');
});
