/*
 * The functions in this folder run in the browser. Each goes into the page as its text, so it may use its arguments
 * and the language's built-ins, and nothing else from its file. Only types may be imported.
 */
import type * as Hierarchy from 'd3-hierarchy' with { 'resolution-mode': 'import' };
import type { sizeText } from '../../../top/size-text.js';
import type { Portion, TopRowKind } from '../../../top/top-report.js';

/** A row, with its texts ready to be shown. */
export interface PageRow {
  kind: TopRowKind;
  /** `place` is `file:line`, or empty. */
  holders: { text: string; place: string; steps: { text: string; place: string }[] }[];
  hasMoreHolders?: boolean | undefined;
  /** Such as 'pid 4242, thread 2', or empty. */
  origin: string;
  bytes: number;
  count: number;
  growthBytes?: number | undefined;
  growthCount?: number | undefined;
  portions: Portion[];
}

/** The JSON in the page. */
export interface PageData {
  rows: PageRow[];
  totalBytes: number;
  warnings: string[];
}

/** The parts of the DOM that the page uses. TypeScript's own DOM types would be global for all of autoname. */
export interface Element {
  className: string;
  textContent: string;
  title: string;
  value: string;
  hidden: boolean;
  tabIndex: number;
  readonly clientWidth: number;
  readonly clientHeight: number;
  readonly style: { setProperty(name: string, value: string): void };
  setAttribute(name: string, value: string): void;
  /** A string becomes a text node, and is never read as HTML. */
  append(...children: (Element | string)[]): void;
  replaceChildren(...children: (Element | string)[]): void;
  contains(other: Element | null): boolean;
  focus(): void;
  addEventListener(type: string, listener: (event: PageEvent) => void): void;
}

export interface PageEvent {
  key: string;
  preventDefault(): void;
}

export interface Browser {
  document: Pick<Element, 'addEventListener'> & {
    activeElement: Element | null;
    createElement(tag: string): Element;
    getElementById(id: string): Element;
  };
  ResizeObserver: new (listener: () => void) => { observe(element: Element): void };
  d3: typeof Hierarchy;
}

/** What the page's views share. */
export interface Page {
  browser: Browser;
  data: PageData;
  hasGrowth: boolean;
  sizeText: typeof sizeText;
  byId(id: string): Element;
  element(tag: string, className: string, ...children: (Element | string)[]): Element;
  /** Makes `items` one stop for the Tab key, and lets the arrow keys, Home and End move among them. */
  linkWithArrowKeys(items: readonly Element[], current: number): void;
  /** Shows a row in all the views. */
  select(row: PageRow): void;
}

/** Draws a view, and gives the function that marks a row in it. */
export type View = (page: Page) => (selected: PageRow) => void;

export function startPage(browser: Browser, formatSize: typeof sizeText, views: readonly View[]): void {
  const { document } = browser;
  const byId = (id: string): Element => document.getElementById(id);
  const data = JSON.parse(byId('data').textContent) as PageData;
  const markers: ReturnType<View>[] = [];
  const page: Page = {
    browser,
    data,
    hasGrowth: data.rows.some(({ growthBytes }) => growthBytes !== undefined),
    sizeText: formatSize,
    byId,
    element(tag, className, ...children) {
      const element = document.createElement(tag);
      element.className = className;
      element.append(...children);
      return element;
    },
    linkWithArrowKeys(items, current) {
      for (const [index, item] of items.entries()) {
        item.tabIndex = index === current ? 0 : -1;
        item.addEventListener('focus', () => {
          for (const other of items) other.tabIndex = other === item ? 0 : -1;
        });
        item.addEventListener('keydown', (event) => {
          const [before, after, last] = [index - 1, index + 1, items.length - 1];
          const moves = {
            ArrowUp: before,
            ArrowLeft: before,
            ArrowDown: after,
            ArrowRight: after,
            Home: 0,
            End: last,
          };
          if (!Object.hasOwn(moves, event.key)) return;
          event.preventDefault();
          items[moves[event.key as keyof typeof moves]]?.focus();
        });
      }
    },
    select(row) {
      for (const mark of markers) mark(row);
    },
  };

  const growthBytes = data.rows.reduce((sum, row) => sum + (row.growthBytes ?? 0), 0);
  const objects = data.rows.reduce((sum, { count }) => sum + count, 0).toLocaleString('en-US');
  const growth = page.hasGrowth
    ? `, ${formatSize(growthBytes, { signed: true })} since the earlier snapshot`
    : '';
  byId('summary').textContent = `${formatSize(data.totalBytes)} in ${objects} objects${growth}`;
  byId('warnings').append(...data.warnings.map((message) => page.element('li', '', message)));
  markers.push(...views.map((view) => view(page)));
  if (data.rows[0]) page.select(data.rows[0]);
}
