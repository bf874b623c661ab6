import type { CapturedThread } from '../captured-thread.js';

/** Collects the runs of a line that a look-up wants, from whichever threads make them. */
export class Hits {
  /** The runs that have been captured, in order. */
  readonly captured: CapturedThread[] = [];
  readonly wanted: number;
  /** Resolves once all the wanted runs have been captured. */
  readonly complete: Promise<void>;
  readonly #onCaptured: () => void;
  #onComplete = (): void => {};
  readonly #underWay = new Set<Promise<unknown>>();

  constructor(wanted: number, onCaptured: () => void = () => {}) {
    this.wanted = wanted;
    this.#onCaptured = onCaptured;
    this.complete = new Promise((resolve) => {
      this.#onComplete = resolve;
    });
  }

  /** Whether another run is wanted, counting those whose capture is under way. */
  get wantsMore(): boolean {
    return this.captured.length + this.#underWay.size < this.wanted;
  }

  /** Resolves once the captures that are under way have arrived or failed. */
  get settled(): Promise<unknown> {
    return Promise.allSettled(this.#underWay);
  }

  /** Counts a run at once, and keeps it when its capture arrives. If that fails, another run takes its place. */
  async add(capture: Promise<CapturedThread>): Promise<void> {
    this.#underWay.add(capture);
    try {
      this.captured.push(await capture);
    } finally {
      this.#underWay.delete(capture);
    }
    this.#onCaptured();
    if (this.captured.length === this.wanted) this.#onComplete();
  }
}
