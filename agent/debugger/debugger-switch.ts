import { AutonameError } from '../../src/errors.js';
import { AUTONAME_SCHEME } from '../../src/source/autoname-code.js';
import { ignored } from '../../src/trace.js';
import type { Channel } from '../protocol/channel.js';
import { newId } from './injected-code.js';
import type { Scripts } from './scripts.js';

/** What the debugger is needed for at the moment. */
export interface Needs {
  breakpoints: boolean;
  /** To pause wherever the program is, or at the start of a script. Neither works in blackboxed code. */
  sight: boolean;
}

const ALWAYS_LOADED = 'node:events';
const NOTHING: Needs = { breakpoints: false, sight: false };

/**
 * Keeps `Debugger` on for as long as any look-up needs it, set so that it stops the program for nothing else.
 * If the owner of the session has it on, it is neither changed nor turned off.
 */
export class DebuggerSwitch {
  readonly #channel: Channel;
  readonly #scripts: Scripts;
  readonly #onReset: () => void;
  #users = 0;
  #turn = 0;
  #ready: Promise<void> | undefined;
  #isOurs = false;
  #switching = 0;
  #needs = NOTHING;

  /** `onReset` is called when the debugger is turned on afresh, and so knows of no pause yet. */
  constructor(channel: Channel, scripts: Scripts, onReset: () => void) {
    this.#channel = channel;
    this.#scripts = scripts;
    this.#onReset = onReset;
  }

  /** We turned it on. */
  get isOurs(): boolean {
    return this.#isOurs;
  }

  /** A pause that is reported now began before we listened. */
  get isSwitching(): boolean {
    return this.#switching > 0;
  }

  /** Resolves once every script, and any pause, has been reported. */
  get ready(): Promise<void> {
    return this.#ready ?? Promise.resolve();
  }

  /** Each call needs a `release`, even if it fails. */
  acquire(): Promise<void> {
    this.#users++;
    this.#ready ??= this.#turnOn(this.#turn);
    return this.#ready;
  }

  async release(): Promise<void> {
    if (--this.#users > 0) return;
    this.#ready = undefined;
    this.#turn++;
    if (!this.#isOurs) return;
    this.#isOurs = false;
    this.#needs = NOTHING;
    this.#scripts.listed.clear();
    const disabled = this.#disable();
    // V8 remembers this for the session's next `Debugger.enable`, which may be its owner's.
    this.#channel
      .send('Debugger.setBreakpointsActive', { active: true })
      .catch(ignored('making breakpoints active again'));
    await disabled;
  }

  meet(needs: Needs): void {
    if (!this.#isOurs) return;
    const before = this.#needs;
    this.#needs = needs;
    if (isBlind(needs) !== isBlind(before)) this.#blackbox();
    if (needs.breakpoints !== before.breakpoints) this.#activate();
  }

  /** Takes back a request to pause at the next call, as a side effect of making breakpoints inactive. */
  async withdrawPause(): Promise<void> {
    const wanted = !this.#isOurs || this.#needs.breakpoints;
    const settings = wanted ? [false, true] : [true, false];
    await Promise.all(
      settings.map((active) => this.#channel.send('Debugger.setBreakpointsActive', { active })),
    );
  }

  /**
   * Turns it off and on again, which ends a pause unless another debugger holds it. If one does, the pause is
   * reported again. Breakpoints are lost. With `staysAside` we take no part in any pause until the next cycle.
   */
  cycle({ staysAside = false } = {}): void {
    this.#disable().catch(ignored('turning the debugger off'));
    this.#ready = this.#enable(staysAside);
    this.#ready.catch(ignored('turning the debugger on again'));
  }

  async #turnOn(turn: number): Promise<void> {
    // The protocol has no way to ask whether it is on, but only then is a new script reported.
    const url = `${AUTONAME_SCHEME}ping/${newId()}`;
    const expression = `0\n//# sourceURL=${url}`;
    await this.#channel.send('Runtime.evaluate', { expression, disableBreaks: true, silent: true });
    if (turn !== this.#turn) return;
    if (!this.#scripts.withUrl(url)) {
      this.#isOurs = true;
      this.#scripts.listed.clear();
      await this.#enable();
    } else if (!this.#scripts.withUrl(ALWAYS_LOADED)) {
      throw new AutonameError(
        'unsupported',
        'Debugger was enabled on this client before autoname could see its scripts. Call attach({ client }) first, or disable and enable Debugger again.',
      );
    }
  }

  async #enable(staysAside = false): Promise<void> {
    const channel = this.#channel;
    this.#onReset();
    this.#switching++;
    // Until the settings are in place, a `debugger;` statement would stop the program.
    channel.send('Debugger.setSkipAllPauses', { skip: true }).catch(ignored('skipping pauses'));
    const enabled = channel
      .send('Debugger.enable', { maxScriptsCacheSize: 0 })
      .finally(() => this.#switching--);
    if (isBlind(this.#needs)) this.#blackbox();
    this.#activate();
    await Promise.all([enabled, channel.send('Debugger.setSkipAllPauses', { skip: staysAside })]);
  }

  /** Only a session's own resume lets go of the frames that it was told of, and of every object in them. */
  #disable(): Promise<unknown> {
    return Promise.all([
      this.#channel.send('Debugger.disable'),
      this.#channel.send('Runtime.releaseObjectGroup', { objectGroup: 'backtrace' }),
    ]);
  }

  #activate(): void {
    this.#channel
      .send('Debugger.setBreakpointsActive', { active: this.#needs.breakpoints })
      .catch(ignored('making breakpoints active or inactive'));
  }

  #blackbox(): void {
    const skipAnonymous = isBlind(this.#needs);
    const patterns = skipAnonymous ? ['.*'] : [];
    this.#channel
      .send('Debugger.setBlackboxPatterns', { patterns, skipAnonymous })
      .catch(ignored('blackboxing scripts'));
  }
}

/** In a blackboxed script breakpoints fire and `debugger;` does not. */
function isBlind({ breakpoints, sight }: Needs): boolean {
  return breakpoints && !sight;
}
