import type { Binding, Holder, Resolution } from '../../src/results.js';
import type { DetailedReport, DetailedResolution } from '../report/detailed-report.js';
import { printable } from '../report/path-text.js';
import { groupTable, holderTable } from './count-tables.js';
import { placeText } from './place-text.js';
import { styled } from './style.js';
import { table } from './table.js';

export interface TextOptions {
  /** List every binding of each object. */
  all: boolean;
  /** The report is a tally over several runs of a line. */
  isHits: boolean;
  /** The user has said how many objects to list. */
  hasLimit: boolean;
  /** The terminal's columns, if the output goes to one. */
  width: number | undefined;
}

/** A report as text. `notes` go to stderr, so that stdout can be the name alone. */
export interface ReportText {
  lines: string[];
  notes: string[];
  /** How many objects the text accounts for, where that differs from the report's results. */
  listedCount?: number;
}

/** Objects listed below a table of holders when the user sets no limit, so that the table stays on the screen. */
const LISTED_BELOW_HOLDERS = 5;

/** The object's name, or else its shortest path, or else the first chain that holds it. */
export function answerOf({ name, paths, heldBy }: Resolution): string | undefined {
  return name ?? paths[0] ?? heldBy?.[0]?.text;
}

export function reportText(report: DetailedReport, options: TextOptions): ReportText {
  const { results, total, groups, heldBy = [], hasCounts } = report;
  const { all, isHits, hasLimit, width } = options;
  const [first] = results;
  if (!first) return { lines: [], notes: [] };
  if (isHits) {
    const tally = groupTable('NAME', groups, { total, width });
    return {
      lines: paragraphs([...(all ? results.map(bindingLines) : []), tally]),
      notes: [],
      ...(!all && { listedCount: total }),
    };
  }
  if (!all && (hasCounts ? total : results.length) === 1) {
    const answer = answerOf(first);
    return { lines: answer === undefined ? [] : [printable(answer)], notes: notesOn(first) };
  }
  if (hasCounts && heldBy.length > 0) {
    const listed = all || hasLimit ? results : results.slice(0, LISTED_BELOW_HOLDERS);
    const objects = all ? listed.map(bindingLines) : [objectTable(listed, false, width)];
    return {
      lines: paragraphs([holderTable(heldBy, { total, width }), ...objects]),
      notes: [],
      listedCount: listed.length,
    };
  }
  const objects = all ? results.map(bindingLines) : [objectTable(results, true, width)];
  const isGrouped = hasCounts && (groups.some(({ count }) => count > 1) || total > results.length);
  const grouped = isGrouped ? [groupTable('HELD BY', groups, { total, width })] : [];
  return { lines: paragraphs([...objects, ...grouped]), notes: [] };
}

function paragraphs(blocks: readonly string[][]): string[] {
  return blocks.flatMap((block) => ['', ...block]).slice(1);
}

function withPlace({ text, ...place }: Pick<Holder, 'text' | 'file' | 'line'>): string {
  return printable(place.file ? `${text} (${placeText(place)})` : text);
}

function holderText({ via = [], ...holder }: Holder): string {
  return withPlace(holder) + (via.length > 0 ? `, via ${via.map(withPlace).join(', ')}` : '');
}

function notesOn({ passedAs, chosen, heldBy = [] }: DetailedResolution): string[] {
  return [
    ...(passedAs ? [`passed as ${withPlace(passedAs)}`] : []),
    ...(chosen?.importedFrom ? [`imported from ${placeText(chosen.importedFrom)}`] : []),
    ...heldBy.map((holder, index) => `${index === 0 ? 'held by' : 'and by'} ${holderText(holder)}`),
  ];
}

function objectTable(
  results: DetailedResolution[],
  showsHolders: boolean,
  width: number | undefined,
): string[] {
  const holdersOf = ({ heldBy = [] }: Resolution): string => heldBy.map(({ text }) => text).join(' and ');
  return table(
    results,
    [
      { title: 'NAME', text: (result) => answerOf(result) ?? '(none)', shrinks: true },
      { title: 'OBJECT', text: ({ object }) => object.description },
      { title: 'CLASS AT', text: ({ object }) => placeText(object.classDeclaredAt), shrinks: true },
      { title: 'PID', text: ({ object }) => String(object.pid ?? '') },
      { title: 'THREAD', text: ({ object }) => String(object.threadId ?? '') },
      { title: 'SCOPE', text: ({ chosen }) => chosen?.scope ?? '' },
      { title: 'DECLARED AT', text: ({ chosen }) => placeText(chosen), shrinks: true },
      { title: 'PASSED AS', text: ({ passedAs }) => passedAs?.text ?? '', shrinks: true },
      { title: 'HELD BY', text: (result) => (showsHolders ? holdersOf(result) : ''), shrinks: true },
    ],
    { width },
  );
}

function bindingLines(result: DetailedResolution): string[] {
  const { object, name, bindings, paths, chosen, passedAs, heldBy = [] } = result;
  const heading = [
    printable(object.description),
    object.classDeclaredAt ? `(${printable(placeText(object.classDeclaredAt))})` : [],
    object.heapId === undefined ? [] : `@${object.heapId}`,
    object.pid === undefined ? [] : `in process ${object.pid}`,
    object.threadId === undefined ? [] : `in thread ${object.threadId}`,
    name === null ? 'is held by no variable' : `is called ${styled('bold', printable(name))}`,
  ];
  const rows = table<Binding>(
    bindings,
    [
      { title: '', text: (binding) => (binding === chosen ? '*' : '') },
      { title: 'NAME', text: (binding) => binding.name },
      { title: 'SCOPE', text: ({ scope }) => scope },
      { title: 'FRAME', text: ({ frame }) => String(frame ?? ''), alignsRight: true },
      { title: 'FUNCTION', text: ({ functionName }) => functionName ?? '' },
      { title: 'DECLARED AT', text: placeText },
      { title: 'IMPORTED FROM', text: ({ importedFrom }) => placeText(importedFrom) },
      { title: '', text: ({ evidence }) => (evidence === 'source' ? '(from the source)' : '') },
    ],
    { styleOf: (binding) => (binding === chosen ? 'green' : undefined) },
  );
  const labelled = (label: string, text: string): string => `   ${styled('dim', label)}  ${text}`;
  return [
    heading.flat().join(' '),
    ...(bindings.length > 0 ? rows : []),
    ...(passedAs ? [labelled('passed as', withPlace(passedAs))] : []),
    ...paths.map((path) => labelled('path', path)),
    ...heldBy.map((holder) => labelled('held by', holderText(holder))),
  ];
}
