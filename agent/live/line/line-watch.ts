import { AutonameError } from '../../../src/errors.js';
import type { Warning } from '../../../src/results.js';
import { isInternal } from '../../../src/source/autoname-code.js';
import type { ListedScript } from '../../../src/source/listed-script.js';
import { isDependency } from '../../../src/source/paths.js';
import { pathOfUrl } from '../../../src/source/source-file.js';
import { ignored, traceIgnored } from '../../../src/trace.js';
import type { Breakpoint, CallFrames, Pause } from '../../debugger/breakpoints.js';
import { FOREIGN } from '../../debugger/pauses.js';
import type { ThreadSession } from '../../debugger/thread-session.js';
import { hasCode } from '../../protocol/failures.js';
import { isRefusal } from '../../protocol/session.js';
import { CapturedThread } from '../captured-thread.js';
import type { Expression } from '../subject/expression.js';
import { type BreakpointSite, breakpointSitesIn, checkSlide, noSuchLine } from './breakpoint-sites.js';
import type { CaptureSessions } from './capture-sessions.js';
import type { Hits } from './hits.js';
import { LineBreakpoint, type LineBreakpointPlan } from './line-breakpoint.js';
import { isBundled, isCompiled, matchesAmong } from './matches.js';
import { escapeRegex, type Place } from './place.js';
import { ScriptLoadBreakpoints } from './script-load-breakpoints.js';

export interface LineRequest {
  place: Place;
  expression: Expression | undefined;
  condition: Expression | undefined;
}

interface PlacedBreakpoint {
  where: BreakpointSite;
  breakpoint: LineBreakpoint;
}

/** Waits for one thread to run a line, in a file that may not be loaded yet. */
export class LineWatch {
  /** Rejects if the line can't be watched. It never resolves: the runs go to `hits`. */
  readonly failure: Promise<never>;
  /** The source maps that were no use, each as '<script> is stale' or the like. */
  readonly mapProblems = new Set<string>();
  /** The thread has loaded the file. */
  hasFile = false;
  /** The file has been found, but its breakpoints are not set yet. */
  isPlacing = false;
  readonly #session: ThreadSession;
  readonly #request: LineRequest;
  readonly #hits: Hits;
  readonly #captureSessions: CaptureSessions;
  #reject: (error: unknown) => void = () => {};
  readonly #scriptLoads: ScriptLoadBreakpoints;
  /** The breakpoints in scripts that have been read. */
  readonly #placed: PlacedBreakpoint[] = [];
  /** The breakpoint for a file that is not loaded yet. */
  #byUrl: LineBreakpoint | undefined;
  #atEvaluated: Breakpoint | undefined;
  /** The file is not loaded yet, or another bundle with a copy of it may still come. */
  #awaitsScripts = true;
  /** Two of these breakpoints may lead to one pause, which is one run. */
  #lastRun: CallFrames | undefined;
  readonly #onScriptLoad = (): Promise<void> => this.#readNew();
  #unread: ListedScript[] = [];
  #reading: Promise<void> = Promise.resolve();
  #stopListening = (): void => {};
  #isStopped = false;

  constructor(session: ThreadSession, request: LineRequest, hits: Hits, captureSessions: CaptureSessions) {
    this.#hits = hits;
    this.#captureSessions = captureSessions;
    this.#session = session;
    this.#request = request;
    this.#scriptLoads = ScriptLoadBreakpoints.of(session.thread);
    this.failure = new Promise((_, reject) => {
      this.#reject = reject;
    });
    this.failure.catch(ignored('a wait for a line that nothing awaits yet'));
    void session.thread.channel.ended.then(this.#reject);
  }

  /** Resolves once the line can't run unnoticed. */
  async start(): Promise<void> {
    const { thread, deadline } = this.#session;
    const { place, expression, condition } = this.#request;
    this.#stopListening = thread.scripts.onNew((listed) => this.#note(listed));
    await this.#armAmong([...thread.scripts.listed.values()]);
    if (!this.#awaitsScripts) return;

    await this.#scriptLoads.add(this.#session, this.#onScriptLoad, place.namesDependency);
    if (!this.#awaitsScripts) return;
    // Node's loader never sees a module that webpack evaluates, so such a module is held at its first statement.
    const atEvaluated = thread.pauses.breakpoints.add(
      { urlRegex: place.evaluatedUrlRegex, lineNumber: 0, columnNumber: 0 },
      (callFrames, pause) => this.#readAndOffer(callFrames, pause),
    );
    this.#atEvaluated = atEvaluated;
    // V8 sets this one by itself when a file with no map is loaded, so that needs no pause and no parsing.
    if (this.#placed.length === 0) {
      this.#byUrl = this.#breakpoint((callFrames) => this.#warningsAt(callFrames), {
        place: { urlRegex: place.urlRegex, lineNumber: place.line, columnNumber: place.column ?? 0 },
        expression: expression && { expression, code: expression.code },
        condition: condition && { expression: condition, code: condition.code },
        admit: (callFrames, pause) =>
          !this.#scriptOf(callFrames)?.hasMap || this.#readAndOffer(callFrames, pause),
      });
    }
    await deadline.race(Promise.all([atEvaluated.armed, this.#byUrl?.arm()]));
  }

  stop(): void {
    this.#isStopped = true;
    this.#disarm();
    this.#stopAwaitingScripts();
  }

  get #breakpoints(): LineBreakpoint[] {
    return [...this.#placed.map(({ breakpoint }) => breakpoint), ...(this.#byUrl ? [this.#byUrl] : [])];
  }

  #disarm(): void {
    for (const breakpoint of this.#breakpoints) breakpoint.disarm();
  }

  #stopAwaitingScripts(): void {
    this.#awaitsScripts = false;
    this.#stopListening();
    this.#atEvaluated?.remove();
    this.#scriptLoads.remove(this.#onScriptLoad);
  }

  #note(listed: ListedScript): void {
    const { place } = this.#request;
    const path = pathOfUrl(listed.url);
    if (isCompiled(listed)) {
      this.#unread.push(listed);
      void this.#readNew();
    } else if (this.#placed.length === 0 && !isInternal(listed.url) && place.matches(path)) {
      const isMeant = place.namesDependency || !isDependency(path);
      if (listed.lineCount > place.line) this.hasFile = true;
      else if (isMeant) this.#reject(noSuchLine(place, path, listed.lineCount));
      // `start` may not have set the breakpoint that V8 places by itself yet.
      if (isMeant && this.#byUrl) this.#stopAwaitingScripts();
    }
  }

  /** Resolves once the maps of all the scripts reported so far have been read. */
  #readNew(): Promise<void> {
    this.#reading = this.#reading.then(() => this.#armAmong(this.#unread.splice(0))).catch(this.#reject);
    return this.#reading;
  }

  /** For a pause in a script that was not read yet. The line may turn out to be just where it has stopped. */
  async #readAndOffer(callFrames: CallFrames, pause: Pause): Promise<void> {
    await this.#readNew();
    const placed = this.#placed.find(({ where }) => isAt(where, callFrames, 'column'));
    await placed?.breakpoint.handleHit(callFrames, pause, false);
  }

  async #armAmong(scripts: readonly ListedScript[]): Promise<void> {
    const session = this.#session;
    const { place, expression, condition } = this.#request;
    const unseen = scripts.filter(({ key }) => !this.#placed.some(({ where }) => where.listed.key === key));
    const matches = this.#isStopped ? [] : await matchesAmong(session, place, unseen, this.mapProblems);
    if (matches.length === 0) return;
    const names = [...(expression?.names ?? []), ...(condition?.names ?? [])];
    this.isPlacing = this.#placed.length === 0;
    const added = await breakpointSitesIn(session, place, matches, names)
      .then((sites) => this.#breakpointsAt(sites))
      .catch((error: unknown) => {
        // A later bundle may have only a part of the file.
        if (this.#placed.length === 0 || !hasCode(error, 'no-such-line', 'optimized-out')) throw error;
        traceIgnored('placing a breakpoint in another copy of the file', error);
        return [];
      });
    if (this.#isStopped || !this.#hits.wantsMore) return;
    this.isPlacing = false;
    this.hasFile = true;
    this.#placed.push(...added);
    const arming = Promise.all(added.map(({ breakpoint }) => breakpoint.arm()));
    // In this order, so that at no moment can the line run unnoticed.
    this.#byUrl?.disarm();
    this.#byUrl = undefined;
    if (matches.some(isBundled)) this.#scriptLoads.noteFileFound(this.#onScriptLoad);
    else this.#stopAwaitingScripts();
    await session.deadline.race(arming);

    const held = await session.deadline.race(session.thread.pauses.foreign());
    if (held)
      added.find(({ where }) => isAt(where, held, 'line'))?.breakpoint.handleHit(held, FOREIGN, false);
  }

  #breakpointsAt(sites: readonly BreakpointSite[]): PlacedBreakpoint[] {
    return sites.map((where) => ({ where, breakpoint: this.#breakpointAt(where) }));
  }

  #breakpointAt({ listed, site, path, line }: BreakpointSite): LineBreakpoint {
    const { expression, condition } = this.#request;
    const [code, test] = [expression?.codeAt(site), condition?.codeAt(site)];
    if (condition && !test) {
      throw new AutonameError(
        'optimized-out',
        `A variable of the condition ${condition.label} is not defined at that line, or the source map does not lead to it, as when a minifier has removed it. Use one that the line itself uses.`,
      );
    }
    const at = site.script.placeOf(site.offset);
    return this.#breakpoint(async () => this.#warnings(path, line), {
      place: { urlRegex: `^${escapeRegex(listed.url)}$`, lineNumber: at.line, columnNumber: at.column },
      expression: expression && code ? { expression, code } : undefined,
      condition: condition && test ? { expression: condition, code: test } : undefined,
      // Another version of the file has the same URL, and other code at this place.
      admit: (callFrames) => this.#scriptOf(callFrames)?.key === listed.key,
    });
  }

  #breakpoint(
    warnings: (callFrames: CallFrames) => Promise<Warning[]>,
    plan: Omit<LineBreakpointPlan, 'onCapture' | 'onFailure'>,
  ): LineBreakpoint {
    const onCapture: LineBreakpointPlan['onCapture'] = (session, finish, callFrames) => {
      // Another thread has made the last run that was wanted.
      if (!this.#hits.wantsMore || callFrames === this.#lastRun) return;
      this.#lastRun = callFrames;
      const capturing = finish().then(
        async (capture) => new CapturedThread(session, { ...capture, warnings: await warnings(callFrames) }),
      );
      this.#hits.add(capturing).catch((error: unknown) => {
        // Somebody ended the pause before we had read it.
        if (!isRefusal(error) || this.#isStopped) this.#reject(error);
        else for (const breakpoint of this.#breakpoints) breakpoint.arm();
      });
      if (!this.#hits.wantsMore || this.#byUrl) this.#stopAwaitingScripts();
      if (!this.#hits.wantsMore) this.#disarm();
      this.#captureSessions.advance();
    };
    return new LineBreakpoint(this.#session.thread, this.#captureSessions, {
      ...plan,
      onCapture,
      onFailure: this.#reject,
    });
  }

  #scriptOf([top]: CallFrames): ListedScript | undefined {
    return this.#session.thread.scripts.listed.get(top?.location.scriptId ?? '');
  }

  /** For the breakpoint that V8 placed by itself. */
  async #warningsAt([top]: CallFrames): Promise<Warning[]> {
    const { place } = this.#request;
    const { scriptId = '', lineNumber: line = 0, columnNumber: column = 0 } = top?.location ?? {};
    const script = line === place.line ? null : await this.#session.script(scriptId);
    if (!script) return [];
    checkSlide(place, { file: script.generated, offset: script.offsetOf({ line, column }) ?? 0 });
    return this.#warnings(script.generated.path ?? place.file, line);
  }

  #warnings(path: string, line: number): Warning[] {
    const { place } = this.#request;
    if (line === place.line) return [];
    const message = `${path} has no code on line ${place.line + 1}, so the answer is from line ${line + 1}.`;
    return [{ code: 'line-moved', message }];
  }
}

/** Somebody else's breakpoint may be anywhere on the line, unless that is a minified one. */
function isAt({ listed, site }: BreakpointSite, [top]: CallFrames, precision: 'line' | 'column'): boolean {
  if (top?.location.scriptId !== listed.scriptId) return false;
  const { script, offset } = site;
  const { lineNumber: line, columnNumber: column = 0 } = top.location;
  const paused = script.offsetOf({ line, column }) ?? -1;
  if (precision === 'column' || paused === offset) return paused === offset;
  const [here, there] = [paused, offset].map((at) => script.map?.originOf(at));
  const isSameLine = here?.source === there?.source && here?.place.line === there?.place.line;
  return line === script.placeOf(offset).line && isSameLine;
}
