import { awaitersOf } from '../../src/resolve/awaiters.js';
import type { Evidence } from '../../src/resolve/evidence.js';
import { NO_FRAMES } from '../../src/resolve/layout.js';
import { readStack, type Stack } from '../../src/resolve/stack.js';
import type { Warning } from '../../src/results.js';
import { runAsync } from '../../src/steps.js';
import type { ThreadSession } from '../debugger/thread-session.js';
import type { Capture } from './capture.js';
import type { Closures } from './wide/closures.js';

/** What a look-up has to go by in one thread: the frames of a pause, if any, and the closures once it needs them. */
export class CapturedThread {
  readonly session: ThreadSession;
  readonly capture: Capture | undefined;
  /** About the search of this thread as a whole. */
  readonly warnings: Warning[];
  #stack: Stack | undefined;
  #closures: Closures | undefined;

  constructor(session: ThreadSession, capture: Capture | undefined) {
    this.session = session;
    this.capture = capture;
    this.warnings = [...(capture?.warnings ?? [])];
  }

  /** Its code is loaded on first use, as most look-ups at a line never need it. */
  get closures(): Closures {
    if (!this.#closures) {
      const { Closures } = require('./wide/closures.js') as typeof import('./wide/closures.js');
      this.#closures = new Closures(this.session, this.warnings);
    }
    return this.#closures;
  }

  /** Whether the look-up has gone beyond the frames. */
  get isWide(): boolean {
    return this.#closures !== undefined;
  }

  async stack(): Promise<Stack> {
    return this.#stack ?? this.scanStack();
  }

  /** As `stack`, but scans it again for the current subjects. */
  async scanStack(): Promise<Stack> {
    const { remote, thread } = this.session;
    const layout = this.capture?.layout ?? NO_FRAMES;
    if (this.#stack) {
      this.#stack = { ...this.#stack, scans: await remote.ask('scan', layout.slotCount) };
      return this.#stack;
    }
    const evidence: Evidence = {
      probe: {
        scan: () => remote.ask('scan', layout.slotCount),
        areSameScope: (pairs) => remote.ask('areSameScope', pairs),
        peek: (accesses) => remote.ask('peek', accesses),
      },
      script: (scriptId) => this.session.script(scriptId),
      awaiters: async () => awaitersOf(await remote.ask('awaiters', null), thread.scripts.listed),
      listed: () => thread.scripts.listed.values(),
    };
    this.#stack = await runAsync(readStack(layout, evidence));
    return this.#stack;
  }
}
