import { LIMITS } from '../../src/limits.js';
import { STOP_URL } from '../../src/source/autoname-code.js';
import type { Breakpoints, CallFrames } from './breakpoints.js';
import type { DebuggerSwitch } from './debugger-switch.js';
import { INJECTED_CODE_URL } from './injected-code.js';
import type { Scripts } from './scripts.js';

/**
 * A pause that we did not ask for. V8 does not say whose it is, and it may be nobody's: a `debugger;` statement
 * that fired because we listen, or the pause of a debugger that has since left. Only stepping out of it tells.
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
    // A look-up inside the program ends its own pause, though the first takes a while to start its watchdog.
    const isInProcess = this.#scripts.listed.get(callFrames[0]?.location.scriptId ?? '')?.url === STOP_URL;
    if (!this.#debugger.isSwitching && !isInProcess) this.#after(LIMITS.briefPauseMs, () => this.#stepOut());
    else if (this.#hasCompany()) this.#stepOutTogether();
    else this.#after(LIMITS.foreignPauseMs, () => this.#stepOut());
  }

  end(): void {
    this.#callFrames = undefined;
    clearTimeout(this.#timer);
  }

  /** If the owner of the session has the debugger on, the pause is theirs to deal with. */
  #stepOut(): void {
    if (!this.#debugger.isOurs) return;
    this.#debugger.cycle();
    this.#breakpoints.rearm();
  }

  /** Each autoname would take the other for the pause's owner, so all stand aside at once, by the clock. */
  #stepOutTogether(): void {
    const periodMs = LIMITS.foreignPauseMs;
    const tick = Math.ceil(Date.now() / periodMs + 0.5) * periodMs;
    this.#after(tick - Date.now(), () => {
      if (!this.#debugger.isOurs) return;
      this.#debugger.cycle({ staysAside: true });
      setTimeout(() => this.#stepOut(), LIMITS.briefPauseMs).unref();
    });
  }

  #hasCompany(): boolean {
    const urls = [...this.#scripts.listed.values()].map(({ url }) => url);
    return new Set(urls.filter((url) => url.startsWith(INJECTED_CODE_URL))).size > 1;
  }

  #after(ms: number, action: () => void): void {
    this.#timer = setTimeout(action, ms).unref();
  }
}
