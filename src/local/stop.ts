import type { Protocol } from 'devtools-protocol';
import { AutonameError } from '../errors.js';
import { burstLink, endBurst, mayHaveOutsideSession } from './burst.js';
import { inspectorUnavailable, Link } from './link.js';
import { enterPause, leavePause, startWatchdog } from './watchdog.js';

let isPausing = false;

/**
 * One pause of this thread. V8 describes every frame, at about 60 µs each, so a helper calls `pause` itself
 * and not through another function.
 */
export class Stop {
  /** Below the helper that the program called. */
  callFrames: Protocol.Debugger.CallFrame[] = [];
  /** A handle on this very object, through which the inspector delivers other objects. */
  objectId: string | undefined;
  inbox: ArrayLike<unknown> = [];
  /** The frames are those of another debugger's pause, in whose console the helper was called. */
  isForeign = false;
  #link: Link | undefined;

  get link(): Link {
    this.#link ??= isPausing ? new Link() : burstLink();
    return this.#link;
  }

  pause(): this {
    const { link } = this;
    let callFrames: Protocol.Debugger.CallFrame[] | undefined;
    if (!isPausing && !link.foreignPause) {
      guardPause();
      link.onPaused = (frames) => {
        callFrames = frames;
        enterPause();
      };
      link.post('Debugger.setSkipAllPauses', { skip: false });
      isPausing = true;
      try {
        link.session.post('Debugger.pause');
      } finally {
        isPausing = false;
        link.onPaused = undefined;
        leavePause();
        link.post('Debugger.setSkipAllPauses', { skip: true });
      }
    }
    if (!callFrames) return this.#joinForeignPause();
    const own = callFrames.findIndex(({ functionName }) => functionName === 'pause');
    this.objectId = callFrames[own]?.this.objectId;
    this.callFrames = callFrames.slice(own + 2);
    return this;
  }

  /** A paused thread cannot pause again, but a debugger that is turned on is told the frames at once. */
  #joinForeignPause(): this {
    if (!isPausing) {
      // This withdraws the request to pause, which V8 would otherwise keep for the next call.
      this.link.post('Debugger.setBreakpointsActive', { active: false });
      endBurst();
      this.#link = new Link();
    }
    this.isForeign = true;
    if (this.link.foreignPause) {
      this.callFrames = this.link.foreignPause;
      return this;
    }
    this.release();
    throw new AutonameError(
      'inspector-unavailable',
      "The program cannot be paused here, as in a breakpoint's condition or a logpoint. Stop at the breakpoint and ask from the console.",
    );
  }

  /** Until this, V8 keeps every object of every scope alive. */
  release(): void {
    if (this.isForeign) this.link.close();
    else this.link.post('Runtime.releaseObjectGroup', { objectGroup: 'backtrace' });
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
