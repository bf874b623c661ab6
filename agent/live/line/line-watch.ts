import { AutonameError } from '../../../src/errors.js';
import { isDependency } from '../../../src/resolve/naming-rule.js';
import type { Warning } from '../../../src/results.js';
import type { ListedScript } from '../../../src/source/listed-script.js';
import { pathOfUrl } from '../../../src/source/source-file.js';
import { ignored } from '../../../src/trace.js';
import type { CallFrames } from '../../debugger/breakpoints.js';
import { FOREIGN } from '../../debugger/pauses.js';
import type { ThreadSession } from '../../debugger/thread-session.js';
import { isRefusal } from '../../protocol/session.js';
import type { Expression } from '../subject/expression.js';
import { ThreadState } from '../thread-state.js';
import {
  type BreakpointSite,
  breakpointSitesIn,
  checkSlide,
  matchesAmong,
  noSuchLine,
} from './breakpoint-sites.js';
import type { CaptureSessions } from './capture-sessions.js';
import type { Hits } from './hits.js';
import { LineBreakpoint, type LineBreakpointPlan } from './line-breakpoint.js';
import { escapeRegex, type Place } from './place.js';

export interface LineRequest {
  place: Place;
  expression: Expression | undefined;
  condition: Expression | undefined;
}

/** Waits for one thread to run a line, in a file that may not be loaded yet. */
export class LineWatch {
  /** Rejects if the line can't be watched. It never resolves: the runs go to `hits`. */
  readonly failure: Promise<never>;
  /** The source maps that were no use, each as '<script> is stale' or the like. */
  readonly mapProblems = new Set<string>();
  /** The thread has loaded the file. */
  hasFile = false;
  readonly #session: ThreadSession;
  readonly #request: LineRequest;
  readonly #hits: Hits;
  readonly #captureSessions: CaptureSessions;
  #reject: (error: unknown) => void = () => {};
  #breakpoints: LineBreakpoint[] = [];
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
    this.failure = new Promise((_, reject) => {
      this.#reject = reject;
    });
    this.failure.catch(ignored('a wait for a line that nothing awaits yet'));
    void session.thread.channel.ended.then(this.#reject);
  }

  /** Resolves once the line can't run unnoticed. */
  async start(): Promise<void> {
    const { scripts, scriptLoads } = this.#session.thread;
    const { place, expression, condition } = this.#request;
    this.#stopListening = scripts.onNew((listed) => this.#note(listed));
    if (await this.#armAmong([...scripts.listed.values()])) return;

    if (!this.#isStopped) await scriptLoads.guard(this.#session, this.#onScriptLoad, place.namesDependency);
    if (this.#isStopped || this.#breakpoints.length > 0) return this.#stopWaitingForFile();
    // V8 sets this one by itself when a file with no map is loaded, so that needs no pause and no parsing.
    const breakpoint = this.#breakpoint((callFrames) => this.#warningsAt(callFrames), {
      place: { urlRegex: place.urlRegex, lineNumber: place.line, columnNumber: place.column ?? 0 },
      expression: expression && { expression, code: expression.code },
      condition: condition && { expression: condition, code: condition.code },
      admit: (callFrames) => !this.#scriptOf(callFrames)?.hasMap || this.#readNew(),
    });
    this.#breakpoints = [breakpoint];
    await this.#session.deadline.race(breakpoint.arm());
  }

  stop(): void {
    this.#isStopped = true;
    this.#disarm();
    this.#stopWaitingForFile();
  }

  #disarm(): void {
    for (const breakpoint of this.#breakpoints) breakpoint.disarm();
  }

  #stopWaitingForFile(): void {
    this.#stopListening();
    this.#session.thread.scriptLoads.leave(this.#onScriptLoad);
  }

  #note(listed: ListedScript): void {
    const { place } = this.#request;
    const path = pathOfUrl(listed.url);
    if (listed.hasMap) {
      this.#unread.push(listed);
      void this.#readNew();
    } else if (place.matches(path) && !this.#session.thread.scripts.isInternal(listed.scriptId)) {
      const isMeant = place.namesDependency || !isDependency(path);
      if (listed.lineCount > place.line) this.hasFile = true;
      else if (isMeant) this.#reject(noSuchLine(place, path, listed.lineCount));
      if (isMeant) this.#stopWaitingForFile();
    }
  }

  /** Resolves once the maps of all the scripts reported so far have been read. */
  #readNew(): Promise<void> {
    this.#reading = this.#reading
      .then(async () => void (await this.#armAmong(this.#unread.splice(0))))
      .catch(this.#reject);
    return this.#reading;
  }

  async #armAmong(scripts: readonly ListedScript[]): Promise<boolean> {
    const session = this.#session;
    const { place, expression, condition } = this.#request;
    const matches = this.#isStopped ? [] : await matchesAmong(session, place, scripts, this.mapProblems);
    if (matches.length === 0) return false;
    const breakpointSites = await breakpointSitesIn(session, place, matches, [
      ...(expression?.names ?? []),
      ...(condition?.names ?? []),
    ]);
    const breakpoints = breakpointSites.map((breakpointSite) => this.#breakpointAt(breakpointSite));
    if (this.#isStopped) return true;
    this.hasFile = true;
    const earlier = this.#breakpoints;
    this.#breakpoints = breakpoints;
    const arming = Promise.all(breakpoints.map((breakpoint) => breakpoint.arm()));
    // In this order, so that at no moment can the line run unnoticed.
    for (const breakpoint of earlier) breakpoint.disarm();
    this.#stopWaitingForFile();
    await session.deadline.race(arming);

    const held = await session.deadline.race(session.thread.pauses.foreign());
    const index = breakpointSites.findIndex(
      (breakpointSite) => held !== undefined && isAt(breakpointSite, held),
    );
    if (held) breakpoints[index]?.handleHit(held, FOREIGN, false);
    return true;
  }

  #breakpointAt({ listed, site, path, line }: BreakpointSite): LineBreakpoint {
    const { expression, condition } = this.#request;
    const [code, test] = [expression?.codeAt(site), condition?.codeAt(site)];
    if (condition && !test) {
      throw new AutonameError(
        'optimized-out',
        `A variable of the condition ${condition.label} is not defined at that line, or a minifier has removed it. Use one that the line itself uses.`,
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
      if (!this.#hits.wantsMore) return;
      const capturing = finish().then(
        async (capture) => new ThreadState(session, { ...capture, warnings: await warnings(callFrames) }),
      );
      this.#hits.add(capturing).catch((error: unknown) => {
        // Somebody ended the pause before we had read it.
        if (!isRefusal(error) || this.#isStopped) this.#reject(error);
        else for (const breakpoint of this.#breakpoints) breakpoint.arm();
      });
      this.#stopWaitingForFile();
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

function isAt({ listed, site }: BreakpointSite, [top]: CallFrames): boolean {
  return (
    top?.location.scriptId === listed.scriptId &&
    top.location.lineNumber === site.script.placeOf(site.offset).line
  );
}
