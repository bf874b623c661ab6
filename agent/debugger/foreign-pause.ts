import { LIMITS } from '../../src/limits.js';
import { STOP_URL } from '../../src/source/autoname-code.js';
import type { Breakpoints, CallFrames } from './breakpoints.js';
import type { DebuggerSwitch } from './debugger-switch.js';
import { INJECTED_CODE_URL } from './injected-code.js';
import type { Scripts } from './scripts.js';

/**
 * Tracks a pause that we did not ask for, and makes sure that we are not the only reason why it lasts.
 *
 * V8 does not say whose pause it is, and it may be nobody's: a `debugger;` statement that fired because we listen,
 * or the pause of a debugger that has since left. The only test is to turn our debugger off and on. That ends the
 * pause unless another debugger holds it, in which case it is reported again and we repeat the test later.
 */
export class ForeignPause {
  readonly #debugger: DebuggerSwitch;
  readonly #breakpoints: Breakpoints;
  readonly #scripts: Scripts;
  #callFrames: CallFrames | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(debuggerSwitch: DebuggerSwitch, breakpoints: Breakpoints, scripts: Scripts) {
    this.#debugger = debuggerSwitch;
    this.#breakpoints = breakpoints;
    this.#scripts = scripts;
  }

  /** `undefined` while there is none. */
  get callFrames(): CallFrames | undefined {
    return this.#callFrames;
  }

  begin(callFrames: CallFrames): void {
    this.end();
    this.#callFrames = callFrames;
    // A look-up inside the program ends its pause by itself, so there is no hurry to test that one.
    const isInProcess = this.#scripts.listed.get(callFrames[0]?.location.scriptId ?? '')?.url === STOP_URL;
    if (!this.#debugger.isSwitching && !isInProcess)
      this.#after(LIMITS.briefPauseMs, () => this.#checkOwner());
    else if (this.#hasOtherAutoname()) this.#checkOwnerTogether();
    else this.#after(LIMITS.foreignPauseMs, () => this.#checkOwner());
  }

  end(): void {
    this.#callFrames = undefined;
    clearTimeout(this.#timer);
  }

  /** If the owner of a borrowed session has the debugger on, the pause is theirs to deal with. */
  #checkOwner(): void {
    if (!this.#debugger.isOurs) return;
    this.#debugger.restart();
    this.#breakpoints.rearm();
  }

  /**
   * Two autonames would each keep the pause going during the other's test. So all of them test at the same tick of
   * the clock, and skip pauses for a moment.
   */
  #checkOwnerTogether(): void {
    const periodMs = LIMITS.foreignPauseMs;
    const tick = Math.ceil(Date.now() / periodMs + 0.5) * periodMs;
    this.#after(tick - Date.now(), () => {
      if (!this.#debugger.isOurs) return;
      this.#debugger.restart({ skipsPauses: true });
      setTimeout(() => this.#checkOwner(), LIMITS.briefPauseMs).unref();
    });
  }

  /** Each autoname gives its injected code a URL of its own. */
  #hasOtherAutoname(): boolean {
    const urls = [...this.#scripts.listed.values()].map(({ url }) => url);
    return new Set(urls.filter((url) => url.startsWith(INJECTED_CODE_URL))).size > 1;
  }

  #after(ms: number, action: () => void): void {
    this.#timer = setTimeout(action, ms).unref();
  }
}
