import { AutonameError } from '../../../src/errors.js';
import { isDependency } from '../../../src/resolve/naming-rule.js';
import type { Warning } from '../../../src/results.js';
import type { ListedScript } from '../../../src/source/listed-script.js';
import { pathOfUrl } from '../../../src/source/source-file.js';
import type { CallFrames } from '../../debugger/breakpoints.js';
import { FOREIGN } from '../../debugger/pauses.js';
import type { Visit } from '../../debugger/thread-session.js';
import { isRefusal } from '../../protocol/session.js';
import type { Capture } from '../capture.js';
import type { Expression } from '../subject/expression.js';
import { checkSlide, matchesAmong, noSuchLine, type Spot, spotsIn } from './breakpoint-sites.js';
import { Trap, type TrapPlan } from './line-breakpoint.js';
import { escapeRegex, type Place } from './place.js';

export interface LineQuestion {
  place: Place;
  expression: Expression | undefined;
  condition: Expression | undefined;
}

/** Waits for one thread to run a line, in a file that may not be loaded yet. */
export class LineWatch {
  readonly hit: Promise<Capture>;
  /** The source maps that were no use, each as '<script> is stale' or the like. */
  readonly mapProblems = new Set<string>();
  /** The thread has loaded the file. */
  hasFile = false;
  /** The line has run, and `hit` is on its way. */
  isSprung = false;
  readonly #visit: Visit;
  readonly #question: LineQuestion;
  #resolve: (capture: Capture) => void = () => {};
  #reject: (error: unknown) => void = () => {};
  #traps: Trap[] = [];
  readonly #atGate = (): Promise<void> => this.#readNew();
  #unread: ListedScript[] = [];
  #reading: Promise<void> = Promise.resolve();
  #stopListening = (): void => {};
  #isStopped = false;

  constructor(visit: Visit, question: LineQuestion) {
    this.#visit = visit;
    this.#question = question;
    this.hit = new Promise((resolve, reject) => {
      [this.#resolve, this.#reject] = [resolve, reject];
    });
    this.hit.catch(() => {});
    void visit.thread.channel.ended.then(this.#reject);
  }

  /** Resolves once the line can't run unnoticed. */
  async start(): Promise<void> {
    const { scripts, gates } = this.#visit.thread;
    const { place, expression, condition } = this.#question;
    this.#stopListening = scripts.onNew((listed) => this.#note(listed));
    if (await this.#armAmong([...scripts.listed.values()])) return;

    if (!this.#isStopped) await gates.guard(this.#visit, this.#atGate, place.namesDependency);
    if (this.#isStopped || this.#traps.length > 0) return this.#stopWaitingForFile();
    // V8 sets this one by itself when a file with no map is loaded, so that needs no pause and no parsing.
    const trap = this.#trap((callFrames) => this.#warningsAt(callFrames), {
      place: { urlRegex: place.urlRegex, lineNumber: place.line, columnNumber: place.column ?? 0 },
      expression: expression && { expression, code: expression.code },
      condition: condition && { expression: condition, code: condition.code },
      admit: (callFrames) => !this.#scriptOf(callFrames)?.hasMap || this.#readNew(),
    });
    this.#traps = [trap];
    await this.#visit.deadline.race(trap.arm());
  }

  stop(): void {
    this.#isStopped = true;
    this.#disarm();
    this.#stopWaitingForFile();
  }

  #disarm(): void {
    for (const trap of this.#traps) trap.disarm();
  }

  #stopWaitingForFile(): void {
    this.#stopListening();
    this.#visit.thread.gates.leave(this.#atGate);
  }

  #note(listed: ListedScript): void {
    const { place } = this.#question;
    const path = pathOfUrl(listed.url);
    if (listed.hasMap) {
      this.#unread.push(listed);
      void this.#readNew();
    } else if (place.matches(path) && !this.#visit.thread.scripts.isInternal(listed.scriptId)) {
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
    const visit = this.#visit;
    const { place, expression, condition } = this.#question;
    const matches = this.#isStopped ? [] : await matchesAmong(visit, place, scripts, this.mapProblems);
    if (matches.length === 0) return false;
    const spots = await spotsIn(visit, place, matches, [
      ...(expression?.names ?? []),
      ...(condition?.names ?? []),
    ]);
    const traps = spots.map((spot) => this.#trapAt(spot));
    if (this.#isStopped) return true;
    this.hasFile = true;
    const earlier = this.#traps;
    this.#traps = traps;
    const arming = Promise.all(traps.map((trap) => trap.arm()));
    // In this order, so that at no moment can the line run unnoticed.
    for (const trap of earlier) trap.disarm();
    this.#stopWaitingForFile();
    await visit.deadline.race(arming);

    const held = await visit.deadline.race(visit.thread.pauses.foreign());
    const index = spots.findIndex((spot) => held !== undefined && isAt(spot, held));
    if (held) traps[index]?.spring(held, FOREIGN, false);
    return true;
  }

  #trapAt({ listed, site, path, line }: Spot): Trap {
    const { expression, condition } = this.#question;
    const [code, test] = [expression?.codeAt(site), condition?.codeAt(site)];
    if (condition && !test) {
      throw new AutonameError(
        'optimized-out',
        `A variable of the condition ${condition.label} is not defined at that line, or a minifier has removed it. Use one that the line itself uses.`,
      );
    }
    const at = site.script.placeOf(site.offset);
    return this.#trap(async () => this.#warnings(path, line), {
      place: { urlRegex: `^${escapeRegex(listed.url)}$`, lineNumber: at.line, columnNumber: at.column },
      expression: expression && code ? { expression, code } : undefined,
      condition: condition && test ? { expression: condition, code: test } : undefined,
      // Another version of the file has the same URL, and other code at this place.
      admit: (callFrames) => this.#scriptOf(callFrames)?.key === listed.key,
    });
  }

  #trap(
    warnings: (callFrames: CallFrames) => Promise<Warning[]>,
    plan: Omit<TrapPlan, 'onCapture' | 'onFailure'>,
  ): Trap {
    const onCapture: TrapPlan['onCapture'] = (finish, callFrames) => {
      this.isSprung = true;
      this.#disarm();
      this.#stopWaitingForFile();
      finish().then(
        (capture) =>
          warnings(callFrames).then((notes) => this.#resolve({ ...capture, warnings: notes }), this.#reject),
        (error: unknown) => {
          this.isSprung = false;
          // Somebody ended the pause before we had read it.
          if (!isRefusal(error) || this.#isStopped) this.#reject(error);
          else for (const trap of this.#traps) trap.arm();
        },
      );
    };
    return new Trap(this.#visit, { ...plan, onCapture, onFailure: this.#reject });
  }

  #scriptOf([top]: CallFrames): ListedScript | undefined {
    return this.#visit.thread.scripts.listed.get(top?.location.scriptId ?? '');
  }

  /** For the breakpoint that V8 placed by itself. */
  async #warningsAt([top]: CallFrames): Promise<Warning[]> {
    const { place } = this.#question;
    const { scriptId = '', lineNumber: line = 0, columnNumber: column = 0 } = top?.location ?? {};
    const script = line === place.line ? null : await this.#visit.script(scriptId);
    if (!script) return [];
    checkSlide(place, { file: script.generated, offset: script.offsetOf({ line, column }) ?? 0 });
    return this.#warnings(script.generated.path ?? place.file, line);
  }

  #warnings(path: string, line: number): Warning[] {
    const { place } = this.#question;
    if (line === place.line) return [];
    const message = `${path} has no code on line ${place.line + 1}, so the answer is from line ${line + 1}.`;
    return [{ code: 'line-moved', message }];
  }
}

function isAt({ listed, site }: Spot, [top]: CallFrames): boolean {
  return (
    top?.location.scriptId === listed.scriptId &&
    top.location.lineNumber === site.script.placeOf(site.offset).line
  );
}
