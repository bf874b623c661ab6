import { isAbsolute, relative } from 'node:path';
import type { Binding, HolderGroup, Resolution } from '../../src/results.js';
import type { DetailedReport, DetailedResolution } from '../report/detailed-report.js';
import { counted, printable } from '../report/path-text.js';
import { styled } from './style.js';
import { table } from './table.js';

/** Holders shown below a list of instances. `--json` has them all. */
const GROUPS = 20;

export function answerOf({ name, paths }: Resolution): string | undefined {
  return name ?? paths[0];
}

/** What goes to stdout for a report. */
export function reportLines(report: DetailedReport, { all }: { all: boolean }): string[] {
  const { results, total, groups, isTally } = report;
  const [first] = results;
  if (!first) return [];
  const holders =
    isTally && (groups.some(({ count }) => count > 1) || total > results.length)
      ? groupLines(groups, total)
      : [];
  if (all) return [...results.flatMap((result) => ['', ...bindingLines(result)]).slice(1), ...holders];
  if ((isTally ? total : results.length) === 1) return [answerOf(first) ?? []].flat().map(printable);
  const rows = table(results, [
    { title: 'NAME', text: (result) => answerOf(result) ?? '(none)' },
    { title: 'OBJECT', text: ({ object }) => object.description },
    { title: 'THREAD', text: ({ object }) => String(object.threadId ?? '') },
    { title: 'SCOPE', text: (result) => result.chosen?.scope ?? '' },
    { title: 'DECLARED AT', text: (result) => placeOf(result.chosen) },
  ]);
  return [...rows, ...holders];
}

function placeOf(binding: Binding | undefined): string {
  if (!binding?.file) return '';
  const near = isAbsolute(binding.file) ? relative('', binding.file) : binding.file;
  return (near.startsWith('..') ? binding.file : near) + (binding.line === null ? '' : `:${binding.line}`);
}

function bindingLines(result: DetailedResolution): string[] {
  const { object, name, bindings, paths, chosen } = result;
  const id = object.heapId === undefined ? '' : ` @${object.heapId}`;
  const thread = object.threadId === undefined ? '' : ` in thread ${object.threadId}`;
  const verdict = name === null ? 'is held by no variable' : `is called ${styled('bold', printable(name))}`;
  const rows = table(
    bindings,
    [
      { title: '', text: (binding: Binding) => (binding === chosen ? '*' : '') },
      { title: 'NAME', text: (binding) => binding.name },
      { title: 'SCOPE', text: ({ scope }) => scope },
      { title: 'FRAME', text: ({ frame }) => String(frame ?? ''), alignsRight: true },
      { title: 'FUNCTION', text: ({ functionName }) => functionName ?? '' },
      { title: 'DECLARED AT', text: placeOf },
      { title: '', text: ({ evidence }) => (evidence === 'source' ? '(from the source)' : '') },
    ],
    (binding: Binding) => (binding === chosen ? 'green' : undefined),
  );
  return [
    `${printable(object.description)}${id}${thread} ${verdict}`,
    ...(bindings.length > 0 ? rows : []),
    ...paths.map((path) => `   ${styled('dim', 'path')}  ${path}`),
  ];
}

function groupLines(groups: readonly HolderGroup[], total: number): string[] {
  const rest = groups.slice(GROUPS);
  const others = {
    holder: `(${counted(rest.length)} other holders)`,
    count: rest.reduce((sum, { count }) => sum + count, 0),
  };
  const rows = [
    ...groups.slice(0, GROUPS),
    ...(rest.length > 0 ? [others] : []),
    { holder: 'total', count: total },
  ];
  const lines = table(
    rows,
    [
      { title: 'HELD BY', text: ({ holder }) => holder ?? '(none found)' },
      { title: 'COUNT', text: ({ count }) => counted(count), alignsRight: true },
    ],
    (row) => (row === rows.at(-1) ? 'bold' : undefined),
  );
  return ['', ...lines];
}
