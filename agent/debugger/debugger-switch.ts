import { AutonameError } from '../../src/errors.js';
import { AUTONAME_SCHEME } from '../../src/source/autoname-code.js';
import { ignored } from '../../src/trace.js';
import type { Channel } from '../protocol/channel.js';
import { newId } from './injected-code.js';
import type { Scripts } from './scripts.js';

/** What the debugger is needed for at the moment. */
export interface Needs {
  breakpoints: boolean;
  /** We want a pause wherever the program is, or at the start of a script. Neither works in blackboxed code. */
  pausesAnywhere: boolean;
}

/** A script that every Node process has. */
const ALWAYS_LOADED = 'node:events';
const NOTHING: Needs = { breakpoints: false, pausesAnywhere: false };

/**
 * Turns a thread's `Debugger` domain on for as long as any look-up needs it, with settings under which it stops
 * the program for nothing else. If the owner of a borrowed session has it on, it is neither changed nor turned
 * off.
 */
export class DebuggerSwitch {
  readonly #channel: Channel;
  readonly #scripts: Scripts;
  readonly #onReset: () => void;
  #users = 0;
  /** Counts the times that the last user has left, so that a late reply is not taken for the next user's. */
  #generation = 0;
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

  /** Whether autoname turned it on, and not the owner of a borrowed session. */
  get isOurs(): boolean {
    return this.#isOurs;
  }

  /** Whether `Debugger.enable` is under way. A pause that is reported meanwhile began before we listened. */
  get isSwitching(): boolean {
    return this.#switching > 0;
  }

  /** Resolves once every script, and any pause, has been reported. */
  get ready(): Promise<void> {
    return this.#ready ?? Promise.resolve();
  }

  /** Resolves as `ready` does. Each call needs a `release`, even if it fails. */
  acquire(): Promise<void> {
    this.#users++;
    this.#ready ??= this.#turnOn(this.#generation);
    return this.#ready;
  }

  async release(): Promise<void> {
    if (--this.#users > 0) return;
    this.#ready = undefined;
    this.#generation++;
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

  /** Changes V8's settings to suit what is needed now. */
  configure(needs: Needs): void {
    if (!this.#isOurs) return;
    const before = this.#needs;
    this.#needs = needs;
    if (blackboxesAll(needs) !== blackboxesAll(before)) this.#blackbox();
    if (needs.breakpoints !== before.breakpoints) this.#activate();
  }

  /** Takes back a request to pause at the next call. V8 forgets one when breakpoints are made inactive. */
  async withdrawPause(): Promise<void> {
    const wanted = !this.#isOurs || this.#needs.breakpoints;
    const settings = wanted ? [false, true] : [true, false];
    await Promise.all(
      settings.map((active) => this.#channel.send('Debugger.setBreakpointsActive', { active })),
    );
  }

  /**
   * Turns it off and on again, which ends a pause unless another debugger holds it. If one does, the pause is
   * reported again. Breakpoints are lost. With `skipsPauses` we take no part in any pause until the next restart.
   */
  restart({ skipsPauses = false } = {}): void {
    this.#disable().catch(ignored('turning the debugger off'));
    this.#ready = this.#enable(skipsPauses);
    this.#ready.catch(ignored('turning the debugger on again'));
  }

  async #turnOn(generation: number): Promise<void> {
    // The protocol has no way to ask whether it is on, but only then is a new script reported.
    const url = `${AUTONAME_SCHEME}ping/${newId()}`;
    const expression = `0\n//# sourceURL=${url}`;
    await this.#channel.send('Runtime.evaluate', { expression, disableBreaks: true, silent: true });
    if (generation !== this.#generation) return;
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

  async #enable(skipsPauses = false): Promise<void> {
    const channel = this.#channel;
    this.#onReset();
    this.#switching++;
    // Until the settings are in place, a `debugger;` statement would stop the program.
    channel.send('Debugger.setSkipAllPauses', { skip: true }).catch(ignored('skipping pauses'));
    const enabled = channel
      .send('Debugger.enable', { maxScriptsCacheSize: 0 })
      .finally(() => this.#switching--);
    if (blackboxesAll(this.#needs)) this.#blackbox();
    this.#activate();
    await Promise.all([enabled, channel.send('Debugger.setSkipAllPauses', { skip: skipsPauses })]);
  }

  /** V8 releases a pause's handles only at this session's own resume. After anybody else's, we must release them. */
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
    const skipAnonymous = blackboxesAll(this.#needs);
    const patterns = skipAnonymous ? ['.*'] : [];
    this.#channel
      .send('Debugger.setBlackboxPatterns', { patterns, skipAnonymous })
      .catch(ignored('blackboxing scripts'));
  }
}

/**
 * While we only wait for breakpoints, every script is blackboxed: breakpoints still fire there, and `debugger;`
 * does not.
 */
function blackboxesAll({ breakpoints, pausesAnywhere }: Needs): boolean {
  return breakpoints && !pausesAnywhere;
}
