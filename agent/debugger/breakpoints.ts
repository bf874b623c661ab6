import type { Protocol } from 'devtools-protocol';
import { ignored } from '../../src/trace.js';
import type { Channel } from '../protocol/channel.js';
import { newId } from './injected-code.js';

export type CallFrames = Protocol.Debugger.CallFrame[];

/** Runs while the target is paused. The pause ends when it returns, or when its promise settles. */
export type PauseHandler = (callFrames: CallFrames, pause: Pause) => Promise<void> | undefined;

/** One pause of a thread, as its handlers see it. */
export interface Pause {
  /** For how long we held the target. 0 if the pause was somebody else's. */
  readonly heldMs: Promise<number>;
}

/** Lines and columns are the protocol's, from 0. */
export interface BreakpointPlace {
  urlRegex: string;
  lineNumber: number;
  columnNumber: number;
  condition?: string;
}

/** A place that has no line: the start of a function, or of each new script that has a source map. */
type EntryPoint = { objectId: string; condition: string } | 'scripts';

export interface Breakpoint {
  /** Resolves once it can fire. */
  readonly armed: Promise<void>;
  /** Safe to call twice. */
  remove(): void;
}

interface Entry {
  place: BreakpointPlace | EntryPoint;
  /** Unique. It is part of the URL pattern, and so of the id that V8 makes from that pattern. */
  tag: string;
  id?: string;
  /** Unset once the removal has been sent. The breakpoint can still fire until V8 has read that. */
  onHit: PauseHandler | undefined;
}

/** The breakpoints that autoname has set in one thread. `onChange` is called when one is added or removed. */
export class Breakpoints {
  readonly #channel: Channel;
  readonly #onChange: () => void;
  readonly #entries = new Set<Entry>();
  readonly #removals = new Set<Promise<unknown>>();

  constructor(channel: Channel, onChange: () => void) {
    this.#channel = channel;
    this.#onChange = onChange;
  }

  get any(): boolean {
    return this.#entries.size > 0;
  }

  /** Whether one of them is at the start of each new script. */
  get watchScripts(): boolean {
    return [...this.#entries].some(({ place, onHit }) => place === 'scripts' && onHit);
  }

  /** Resolves once no breakpoint that has been removed can fire any more. */
  get settled(): Promise<unknown> {
    return Promise.all(this.#removals);
  }

  add(place: Entry['place'], onHit: PauseHandler): Breakpoint {
    const entry: Entry = { place, tag: `autoname-${newId()}`, onHit };
    this.#entries.add(entry);
    this.#onChange();
    const armed = this.#arm(entry).then(({ breakpointId }) => {
      entry.id = breakpointId;
    });
    armed.catch(ignored('setting a breakpoint'));
    return { armed, remove: () => this.#remove(entry, armed) };
  }

  /** Sets them all again, after the debugger has been turned off and on. Their ids stay the same. */
  rearm(): void {
    for (const entry of this.#entries)
      if (entry.onHit) this.#arm(entry).catch(ignored('setting a breakpoint again'));
  }

  /**
   * Sorts out the breakpoints of a `Debugger.paused`: how many are ours, their handlers, and whether the owner of
   * a borrowed session has one among them.
   */
  hit(ids: readonly string[], reason: string): { ours: number; handlers: PauseHandler[]; isShared: boolean } {
    const entries = [...this.#entries].filter((entry) =>
      reason === 'instrumentation'
        ? entry.place === 'scripts' && entry.id !== undefined
        : ids.some((id) => id === entry.id || id.includes(entry.tag)),
    );
    const handlers = entries.flatMap(({ onHit }) => onHit ?? []);
    return { ours: entries.length, handlers, isShared: entries.length < ids.length };
  }

  /**
   * V8 refuses a second breakpoint with the same pattern and place in one session, so the tag is added to the
   * pattern.
   */
  #arm({ place, tag }: Entry): Promise<{ breakpointId: string }> {
    if (place === 'scripts') {
      return this.#channel.send('Debugger.setInstrumentationBreakpoint', {
        instrumentation: 'beforeScriptWithSourceMapExecution',
      });
    }
    if ('objectId' in place) return this.#channel.send('Debugger.setBreakpointOnFunctionCall', place);
    return this.#channel.send('Debugger.setBreakpointByUrl', {
      ...place,
      urlRegex: `${place.urlRegex}|^${tag}$`,
    });
  }

  #remove(entry: Entry, armed: Promise<unknown>): void {
    if (!entry.onHit) return;
    entry.onHit = undefined;
    this.#onChange();
    const send = (): Promise<unknown> =>
      this.#channel.send('Debugger.removeBreakpoint', { breakpointId: entry.id ?? '' });
    const removal = (entry.id === undefined ? armed.then(send) : send())
      .catch(ignored('removing a breakpoint'))
      .then(() => {
        this.#removals.delete(removal);
        this.#entries.delete(entry);
        this.#onChange();
      });
    this.#removals.add(removal);
  }
}
