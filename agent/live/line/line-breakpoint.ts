import { ignored } from '../../../src/trace.js';
import type { Breakpoint, BreakpointPlace, CallFrames, Pause } from '../../debugger/breakpoints.js';
import { AUTONAME_SOURCE_URL } from '../../debugger/injected-calls.js';
import type { Thread } from '../../debugger/thread.js';
import type { ThreadSession } from '../../debugger/thread-session.js';
import { hasCode } from '../../protocol/failures.js';
import { isRefusal } from '../../protocol/session.js';
import { type Capture, capturePause, type InFrame } from '../capture.js';
import { evaluateInFrame, explained, failureOf, NotDefined } from '../subject/evaluation.js';
import type { CaptureSessions } from './capture-sessions.js';

export interface LineBreakpointPlan {
  place: BreakpointPlace;
  expression: InFrame | undefined;
  condition: InFrame | undefined;
  /** Decides whether a pause here counts. A promise means that it does not, and holds the pause meanwhile. */
  admit(callFrames: CallFrames, pause: Pause): boolean | Promise<void>;
  onCapture(session: ThreadSession, finish: () => Promise<Capture>, callFrames: CallFrames): void;
  onFailure(error: unknown): void;
}

/**
 * One breakpoint and its condition. V8 evaluates a condition without a pause, but also without a check for
 * side effects or typing errors. So we evaluate it ourselves at first, and hand it to V8 once it has passed.
 * We always evaluate one that has a call ourselves: that call may be reached, or may write, only on a later run.
 */
export class LineBreakpoint {
  readonly #thread: Thread;
  readonly #sessions: CaptureSessions;
  readonly #plan: LineBreakpointPlan;
  #breakpoint: Breakpoint | undefined;
  #retiring: Breakpoint | undefined;
  #isTrusted: boolean;

  constructor(thread: Thread, sessions: CaptureSessions, plan: LineBreakpointPlan) {
    this.#thread = thread;
    this.#sessions = sessions;
    this.#plan = plan;
    this.#isTrusted = plan.condition?.expression.allowSideEffects ?? true;
  }

  arm(): Promise<void> {
    const { place, condition } = this.#plan;
    const isTrusted = this.#isTrusted;
    const earlier = this.#breakpoint;
    this.#breakpoint = this.#thread.pauses.breakpoints.add(
      { ...place, condition: condition && isTrusted ? condition.code + AUTONAME_SOURCE_URL : '' },
      (callFrames, pause) => this.handleHit(callFrames, pause, isTrusted),
    );
    // The old one stays until the new one is set, and what it catches meanwhile still counts.
    const { armed } = this.#breakpoint;
    this.#retiring = earlier;
    void armed.catch(ignored('setting a conditional breakpoint')).then(() => earlier?.remove());
    return armed;
  }

  disarm(): void {
    this.#retiring?.remove();
    this.#breakpoint?.remove();
    this.#breakpoint = undefined;
  }

  /** `isChecked` if V8 has found the condition true. */
  handleHit(callFrames: CallFrames, pause: Pause, isChecked: boolean): Promise<void> | undefined {
    const { admit, condition, expression, onCapture } = this.#plan;
    const admitted = this.#breakpoint !== undefined && admit(callFrames, pause);
    if (admitted !== true) return admitted || undefined;
    const session = this.#sessions.next;
    if (!session)
      return this.#sessions.opened.then(
        () => this.handleHit(callFrames, pause, isChecked),
        this.#plan.onFailure,
      );
    if (!condition || isChecked) {
      onCapture(session, capturePause(session, callFrames, pause, expression), callFrames);
      return undefined;
    }
    const [innermost] = callFrames;
    if (!innermost) return undefined;
    const code = `!!${condition.code}${AUTONAME_SOURCE_URL}`;
    const verdict = evaluateInFrame(session, innermost, condition.expression, code);
    // Kept in case the condition holds: waiting for the verdict would cost the target a round trip.
    const finish = capturePause(session, callFrames, pause, expression);
    const isSamePause = session.thread.pauses.mark();
    verdict.then(
      ({ result, exceptionDetails }) => {
        const failure = exceptionDetails && failureOf(exceptionDetails, condition.expression);
        if (!this.#breakpoint || !isSamePause()) return;
        if (failure instanceof NotDefined || hasCode(failure, 'side-effects')) this.#plan.onFailure(failure);
        else if (!failure && result.value === true) onCapture(session, finish, callFrames);
        else this.#trust(session);
      },
      (error: unknown) => {
        const failure = explained(error, condition.expression);
        // A refusal means that somebody ended the pause first.
        if (!isRefusal(failure)) this.#plan.onFailure(failure);
      },
    );
    return undefined;
  }

  #trust(session: ThreadSession): void {
    session.remote.post('discard', null).catch(ignored('discarding a capture'));
    if (this.#isTrusted || !this.#plan.condition?.expression.onlyReads) return;
    this.#isTrusted = true;
    this.arm();
  }
}
