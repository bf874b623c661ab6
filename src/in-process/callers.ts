import { LIMITS } from '../limits.js';
import type { Skip } from '../options.js';
import type { CallSite, Entry } from '../resolve/call-sites.js';
import { callSites } from './call-sites.js';
import { isForeignCaller, placeOfSite, unknownCall } from './written-call.js';

/** The stack below a helper. Capturing costs time for each frame, so it takes only as many as are asked for. */
export class Callers {
  readonly helper: string;
  readonly #entry: Entry;
  #sites: CallSite[];
  #limit: number;

  /** `entry` is the helper itself, and `expected` is how many frames the usual case needs. */
  constructor(helper: string, entry: Entry, expected: number) {
    this.helper = helper;
    this.#entry = entry;
    this.#limit = expected;
    this.#sites = callSites(entry, expected);
  }

  /** Index 0 is the function that called the helper. */
  at(index: number): CallSite | undefined {
    if (index >= this.#limit && this.#sites.length === this.#limit) {
      this.#limit = Math.max(index + 1, this.#limit * 8);
      this.#sites = callSites(this.#entry, this.#limit);
    }
    return this.#sites[index];
  }

  /** The index of the function whose call `skip` asks about: the outermost wrapper, or 0 with none. */
  wrapperIndex(skip: Skip): number {
    if (typeof skip === 'function') return this.#indexOf(skip as Entry);
    let index = 0;
    for (let skipped = 0; skipped < skip; skipped++) index = this.callerOf(index);
    return index;
  }

  /** The index of the first frame that is left once the wrappers of `skip` are taken off the top. */
  indexBelow(skip: Skip): number {
    const index = this.wrapperIndex(skip);
    return typeof skip === 'function' ? this.callerOf(index) : index;
  }

  /** The next frame of the program's. Built-ins, Node's code and a compiler's helpers don't count as wrappers. */
  callerOf(index: number): number {
    for (let outer = index + 1; ; outer++) {
      const site = this.at(outer);
      if (!site) throw unknownCall(this.helper, 'the stack has fewer callers than `skip` passes over');
      // Who awaits a function need not be who called it.
      if (site.isAsync())
        throw unknownCall(this.helper, 'a wrapper is gone after an await. Ask before the first await');
      if (!isForeignCaller(site) && placeOfSite(this.helper, site)) return outer;
    }
  }

  /** V8 does not give a strict function's frame its function, but it does cut a stack at any function. */
  #indexOf(wrapper: Entry): number {
    this.at(LIMITS.frames);
    const below = callSites(wrapper, this.#limit).length;
    const index = this.#sites.length - below - 1;
    if (below > 0 && index >= 0 && !this.#sites.slice(0, index + 1).some((site) => site.isAsync()))
      return index;
    throw unknownCall(
      this.helper,
      'the function given as `skip` is not on the stack. Give the wrapper itself, not a bound copy',
    );
  }
}
