import type { Warning } from '../../src/results.js';
import type { AttachTarget, LookupOptions, Progress, Subject } from '../api.js';
import { open } from '../attach.js';
import { copiedHeapId } from '../heap/query/heap-id.js';
import { answerOf, reportText } from '../render/report-text.js';
import { warningLines } from '../render/warning-text.js';
import { type DetailedReport, publicReport } from '../report/detailed-report.js';
import { distinctWarnings, limitWarning } from '../report/warnings.js';
import { Interruption } from './interruption.js';
import { checkTarget, leave, type TargetFlags, withTarget } from './target.js';
import { clearStatus, EXIT, note, print, printJson, status } from './terminal.js';

export interface NameFlags extends TargetFlags {
  instances?: string;
  at?: string;
  if?: string;
  inner?: boolean;
  all?: boolean;
  hits?: number;
  deep?: boolean;
  force?: boolean;
  limit?: number;
  allowSideEffects?: boolean;
  json?: boolean;
}

export async function name(
  text: string | undefined,
  flags: NameFlags,
  command: readonly string[],
): Promise<number> {
  const subject = subjectOf(text, flags);
  checkTarget(flags, command, '--pid, --port, --url, --snapshot');
  if (flags.if !== undefined && flags.at === undefined)
    throw new TypeError('--if needs --at, the line to test it on.');
  if (flags.hits !== undefined && flags.at === undefined)
    throw new TypeError('--hits needs --at, the line whose runs to count.');
  if (flags.snapshot === undefined) {
    // A typing error is found before the target is touched.
    (require('../live/request.js') as typeof import('../live/request.js')).parseRequest(subject, flags);
  }

  for (;;) {
    // Ctrl-Z stops a launched program with us.
    const interruption = new Interruption({
      catchesSuspend: command.length === 0 && flags.snapshot === undefined,
    });
    const exit = await withTarget(flags, command, interruption, async (target, launched) =>
      show(await ask(target, launched !== undefined, subject, flags, interruption.signal), flags),
    );
    if (exit !== undefined && interruption.cause === 'SIGTSTP') return exit;
    interruption.deliver();
    if (interruption.cause !== 'SIGTSTP') return exit ?? EXIT.failed;
  }
}

function subjectOf(text: string | undefined, { instances }: NameFlags): Subject {
  if (text !== undefined && instances === undefined)
    return text.startsWith('@') || copiedHeapId(text) !== undefined ? { heapId: text } : { expression: text };
  if (text === undefined && instances !== undefined) return { instancesOf: instances };
  throw new TypeError('Say what to name: give one of an expression, an @heapId and --instances <Class>.');
}

async function ask(
  target: AttachTarget,
  isLaunched: boolean,
  subject: Subject,
  flags: NameFlags,
  signal: AbortSignal,
): Promise<DetailedReport> {
  const { timeout } = flags;
  const waiting = { signal, onProgress, timeoutMs: timeout === undefined ? undefined : timeout * 1000 };
  const options: LookupOptions = { ...flags, ...waiting };
  const opened = await open({ ...target, ...waiting }, isLaunched);
  try {
    return await opened.lookup(subject, options);
  } finally {
    clearStatus();
    await leave(opened);
  }
}

/** What the user may have to act on stays on the screen, and is in logs. */
function onProgress({ stage, message, done, total }: Progress): void {
  if (stage === 'hits') status(`${message}: ${done} of ${total}. Ctrl-C gives the tally so far.`);
  else if (done !== undefined) status(total ? `${message}: ${Math.floor((100 * done) / total)}%` : message);
  else if (stage === 'searching') status(`${message}...`);
  else note(message);
}

function show(report: DetailedReport, { json, all = false, hits, limit }: NameFlags): number {
  const { results, warnings, total } = report;
  const options = {
    all,
    isHits: hits !== undefined,
    hasLimit: limit !== undefined,
    width: process.stdout.columns,
  };
  const text = json ? undefined : reportText(report, options);
  if (text) print(text.lines);
  else printJson(publicReport(report));
  for (const line of text?.notes ?? []) note(line);

  const isNamed = results.some((result) => answerOf(result) !== undefined);
  if (total === 0 && warnings.every(({ code }) => code !== 'no-such-class'))
    note('The class has no live instances.');
  else if (!isNamed && results.length === 1)
    note(`The value (${results[0]?.object.description}) has no name.`);
  const printed = [...(text?.lines ?? []), ...(text?.notes ?? [])];
  for (const message of warningLines(warningsOf(report, text?.listedCount), printed))
    note(`warning: ${message}`);
  return isNamed ? EXIT.done : EXIT.nothingNamed;
}

/** Each warning once. If the text lists another number of objects than the report, the warning of a cut gives that. */
function warningsOf({ results, warnings, total }: DetailedReport, listedCount = results.length): Warning[] {
  const ofReport = limitWarning(results.length, total).message;
  const all = [...warnings, ...results.flatMap((result) => result.warnings)].flatMap((warning) =>
    warning.message === ofReport ? [] : warning,
  );
  const isCut =
    listedCount < total &&
    (listedCount < results.length || warnings.some(({ message }) => message === ofReport));
  return distinctWarnings([...(isCut ? [limitWarning(listedCount, total)] : []), ...all]);
}
