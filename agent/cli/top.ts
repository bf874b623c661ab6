import { accessSync, constants, statSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { messageOf } from '../../src/errors.js';
import { LIMITS } from '../../src/limits.js';
import type { AttachTarget, Progress } from '../api.js';
import { open } from '../attach.js';
import { topLines, topNotes } from '../render/top-text.js';
import { withLimit } from '../top/limit.js';
import { type DetailedTopReport, publicTopReport } from '../top/top-report.js';
import { Interruption } from './interruption.js';
import { checkTarget, leave, type TargetFlags, withTarget } from './target.js';
import { clearStatus, EXIT, note, print, printJson, progress } from './terminal.js';

export interface TopFlags extends TargetFlags {
  since?: string;
  for?: number;
  limit?: number;
  html?: string;
  force?: boolean;
  json?: boolean;
}

export async function top(flags: TopFlags, command: readonly string[]): Promise<number> {
  checkTarget(flags, command, '--pid, --port, --url, --snapshot');
  checkFlags(flags);
  // No breakpoint is set, so Ctrl-Z leaves nothing paused.
  const interruption = new Interruption({ catchesSuspend: false });
  const exit = await withTarget(flags, command, interruption, async (target, launched) =>
    show(await measure(target, launched !== undefined, flags, interruption.signal), flags),
  );
  interruption.deliver();
  return exit ?? EXIT.failed;
}

/** Finds a mistake before the target is stopped for nothing. */
function checkFlags({ since, for: seconds, snapshot, html }: TopFlags): void {
  if (since !== undefined && seconds !== undefined)
    throw new TypeError('Give only one of --since and --for.');
  if (snapshot !== undefined && seconds !== undefined) {
    throw new TypeError('Nothing grows in a snapshot, so --for has no use. Compare two files with --since.');
  }
  if (snapshot === '-' && since === '-')
    throw new TypeError('Only one of the two snapshots can come from stdin.');
  if (html === undefined) return;
  if ([snapshot, since].some((file) => file !== undefined && resolve(file) === resolve(html))) {
    throw new TypeError(`--html would overwrite the snapshot ${html}. Give another file.`);
  }
  try {
    const existing = statSync(html, { throwIfNoEntry: false });
    if (html === '' || existing?.isDirectory()) throw new Error('it is a folder');
    accessSync(existing ? html : dirname(html), constants.W_OK);
  } catch (error) {
    throw unwritable(html, error);
  }
}

function unwritable(file: string, error: unknown): Error {
  return new Error(`Can't write the page to ${file} (${messageOf(error)}). Give --html another file.`);
}

async function measure(
  target: AttachTarget,
  isLaunched: boolean,
  { since, for: seconds, limit = LIMITS.defaultTopRows, html, force, timeout, json }: TopFlags,
  signal: AbortSignal,
): Promise<DetailedTopReport> {
  const waiting = { signal, onProgress, timeoutMs: timeout === undefined ? undefined : timeout * 1000 };
  const opened = await open({ ...target, ...waiting }, isLaunched);
  try {
    return await opened.top({
      ...waiting,
      since,
      forMs: seconds === undefined ? undefined : seconds * 1000,
      force,
      limit: html === undefined ? limit : Math.max(limit, LIMITS.pageRows),
      withPortions: html !== undefined,
      withHeldThrough: !json,
    });
  } finally {
    clearStatus();
    await leave(opened);
  }
}

/** What can't be counted, such as the expected stop, stays on the screen and is in logs. */
function onProgress({ message, done, total }: Progress): void {
  if (done === undefined) note(message);
  else progress(message, done, total);
}

function show(detailed: DetailedTopReport, { json, html, limit = LIMITS.defaultTopRows }: TopFlags): number {
  const limited = withLimit(detailed, limit);
  const report = publicTopReport(limited);
  if (json) printJson(report);
  else print(topLines(report, process.stdout.columns || undefined));
  for (const line of topNotes(limited)) note(line);
  for (const { message } of report.warnings) note(`warning: ${message}`);
  if (html !== undefined) writePage(detailed, html);
  if (report.rows.some(({ kind }) => kind === 'holder')) return EXIT.done;
  note('No variable, timer or handle holds any memory.');
  return EXIT.nothingNamed;
}

function writePage(report: DetailedTopReport, file: string): void {
  const { topPage } = require('../render/html/top-page.js') as typeof import('../render/html/top-page.js');
  const page = topPage(report);
  try {
    writeFileSync(file, page);
  } catch (error) {
    throw unwritable(file, error);
  }
  note(`Wrote ${file}`);
}
