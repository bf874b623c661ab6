import type { Protocol } from 'devtools-protocol';
import { builtin } from '../builtins.js';
import { AutonameError } from '../errors.js';
import { STOP_URL } from '../source/autoname-code.js';
import { burstSession, endBurst } from './burst.js';
import { LocalSession } from './local-session.js';
import { prepareResumer } from './pause/resumer.js';

type CallFrames = Protocol.Debugger.CallFrame[];

/** Set while our own pause lasts, in which an outside debugger's console can call a helper. */
let isPaused = false;
let pauseFunction: (() => void) | undefined;

/**
 * A function that pauses by a `debugger;` statement, with `receiver` as its `this`. It is compiled here, since a
 * minifier would remove the statement.
 *
 * `Debugger.pause` would not do. It takes effect a moment later, and an outside debugger's evaluation can come
 * between, which loses the pause or freezes Node.
 */
function pauseFunctionOn(receiver: object): () => void {
  pauseFunction ??= builtin('vm').runInThisContext(
    "(function () { 'use strict'; debugger; })",
    STOP_URL,
  ) as () => void;
  return pauseFunction.bind(receiver);
}

/** A pause of this thread that is over, but whose scopes V8 still has. */
export interface Pause {
  localSession: LocalSession;
  /** The program's frames, from the one that called the helper outwards. */
  callFrames: CallFrames;
  /** A handle on the local session's object, through which the inspector delivers other objects. */
  objectId: string | undefined;
  /** The frames are those of another debugger's pause, in whose console the helper was called. */
  isForeign: boolean;
}

/**
 * Pauses this thread once, so that V8 describes its frames. Make one, call its `pause`, and then call `use` at
 * once.
 */
export class SelfPause {
  /**
   * V8 parses and describes every function on the stack, at 40 µs or more each. So the public helper calls this
   * directly, with no frame of ours in between.
   */
  readonly pause: () => void;
  readonly #localSession: LocalSession;
  readonly #mayPause: boolean;
  #callFrames: CallFrames | undefined;
  #afterPause: (() => void) | undefined;

  constructor() {
    const localSession = isPaused ? new LocalSession() : burstSession();
    this.#localSession = localSession;
    this.#mayPause = !isPaused && !localSession.foreignPause;
    this.pause = this.#mayPause ? pauseFunctionOn(localSession.session) : () => {};
    if (!this.#mayPause) return;
    const resumer = prepareResumer();
    localSession.onPaused = (callFrames) => {
      // An outside debugger may pause us too, a moment earlier or later.
      if (localSession.scripts.get(callFrames[0]?.location.scriptId ?? '')?.url !== STOP_URL) return;
      this.#callFrames = callFrames;
      isPaused = true;
      this.#afterPause = resumer();
    };
    localSession.post('Debugger.setSkipAllPauses', { skip: false });
  }

  /** Hands the pause to `work`. Until that returns, V8 keeps every object of every scope alive. */
  use<T>(work: (pause: Pause) => T): T {
    const localSession = this.#localSession;
    if (this.#mayPause) {
      isPaused = false;
      localSession.onPaused = undefined;
      localSession.post('Debugger.setSkipAllPauses', { skip: true });
      this.#afterPause?.();
    }
    if (!this.#callFrames) return this.#useForeign(work);
    const [stop, _helper, ...callFrames] = this.#callFrames;
    try {
      return work({ localSession, callFrames, objectId: stop?.this.objectId, isForeign: false });
    } finally {
      localSession.post('Runtime.releaseObjectGroup', { objectGroup: 'backtrace' });
    }
  }

  /** A paused thread cannot pause again, but a debugger that is turned on is told the frames at once. */
  #useForeign<T>(work: (pause: Pause) => T): T {
    let localSession = this.#localSession;
    if (!isPaused) {
      endBurst();
      localSession = new LocalSession();
    }
    try {
      if (localSession.foreignPause)
        return work({
          localSession,
          callFrames: localSession.foreignPause,
          objectId: undefined,
          isForeign: true,
        });
      throw new AutonameError(
        'inspector-unavailable',
        "The program cannot be paused here, as in a breakpoint's condition or a logpoint. Pause at the breakpoint and ask from the console.",
      );
    } finally {
      localSession.close();
    }
  }
}
