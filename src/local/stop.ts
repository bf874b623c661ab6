import type { Protocol } from 'devtools-protocol';
import { AutonameError } from '../errors.js';
import { burstLink, endBurst, mayHaveOutsideSession } from './burst.js';
import { inspectorUnavailable, Link } from './link.js';
import { enterPause, leavePause, startWatchdog } from './watchdog.js';

type CallFrames = Protocol.Debugger.CallFrame[];
type Post = (method: string) => void;

/** Set while our own pause lasts, in which an outside debugger's console can call a helper. */
let isPaused = false;

/** A pause of this thread that is over, but whose scopes V8 still has. */
export interface Pause {
  link: Link;
  /** Below the helper that the program called. */
  callFrames: CallFrames;
  /** A handle on the link's session, through which the inspector delivers other objects. */
  objectId: string | undefined;
  /** The frames are those of another debugger's pause, in whose console the helper was called. */
  isForeign: boolean;
}

/** One pause of this thread: make a `Stop`, call its `pause`, and hand it to `use` at once. */
export class Stop {
  /**
   * V8 parses and describes every function on the stack, at 40 µs or more each. So this is a bound function,
   * which has no frame, and the helper that the program called calls it itself.
   */
  readonly pause: () => void;
  readonly #link: Link;
  readonly #mayPause: boolean;
  #callFrames: CallFrames | undefined;

  constructor() {
    const link = isPaused ? new Link() : burstLink();
    this.#link = link;
    this.#mayPause = !isPaused && !link.foreignPause;
    this.pause = this.#mayPause ? (link.session.post as Post).bind(link.session, 'Debugger.pause') : () => {};
    if (!this.#mayPause) return;
    guardPause();
    link.onPaused = (callFrames) => {
      this.#callFrames = callFrames;
      isPaused = true;
      enterPause();
    };
    link.post('Debugger.setSkipAllPauses', { skip: false });
  }

  /** Until `work` returns, V8 keeps every object of every scope alive. */
  use<T>(work: (pause: Pause) => T): T {
    const link = this.#link;
    if (this.#mayPause) {
      isPaused = false;
      link.onPaused = undefined;
      leavePause();
      link.post('Debugger.setSkipAllPauses', { skip: true });
    }
    const callFrames = this.#callFrames;
    if (!callFrames) return this.#useForeign(work);
    // V8 stops in one of the session's own methods, above the helper's frame.
    const helper = callFrames.findIndex(
      ({ location }) => link.scripts.get(location.scriptId)?.url !== 'node:inspector',
    );
    try {
      return work({
        link,
        callFrames: callFrames.slice(helper + 1),
        objectId: callFrames[helper - 1]?.this.objectId,
        isForeign: false,
      });
    } finally {
      link.post('Runtime.releaseObjectGroup', { objectGroup: 'backtrace' });
    }
  }

  /** A paused thread cannot pause again, but a debugger that is turned on is told the frames at once. */
  #useForeign<T>(work: (pause: Pause) => T): T {
    let link = this.#link;
    if (!isPaused) {
      // This withdraws the request to pause, which V8 would otherwise keep for the next call.
      link.post('Debugger.setBreakpointsActive', { active: false });
      endBurst();
      link = new Link();
    }
    try {
      if (link.foreignPause)
        return work({ link, callFrames: link.foreignPause, objectId: undefined, isForeign: true });
      throw new AutonameError(
        'inspector-unavailable',
        "The program cannot be paused here, as in a breakpoint's condition or a logpoint. Stop at the breakpoint and ask from the console.",
      );
    } finally {
      link.close();
    }
  }
}

function guardPause(): void {
  if (!mayHaveOutsideSession()) return;
  try {
    startWatchdog();
  } catch (error) {
    throw inspectorUnavailable(error);
  }
}
