const ENDING: NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP'];

/** Turns a signal into a cancellation, so that we can leave the target before the signal has its effect. */
export class Interruption {
  readonly came: Promise<undefined>;
  readonly #controller = new AbortController();
  readonly #signals: NodeJS.Signals[];
  #cause: NodeJS.Signals | undefined;
  readonly #onSignal = (signal: NodeJS.Signals): void => {
    if (this.#cause === undefined || this.#cause === 'SIGTSTP') this.#cause = signal;
    this.#controller.abort();
  };

  /** Stopped by Ctrl-Z with a breakpoint set, we would leave the target paused. */
  constructor({ catchesSuspend }: { catchesSuspend: boolean }) {
    this.#signals = catchesSuspend && process.platform !== 'win32' ? [...ENDING, 'SIGTSTP'] : ENDING;
    for (const signal of this.#signals) process.on(signal, this.#onSignal);
    this.came = new Promise((resolve) => this.signal.addEventListener('abort', () => resolve(undefined)));
  }

  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  get cause(): NodeJS.Signals | undefined {
    return this.#cause;
  }

  stopListening(): void {
    for (const signal of this.#signals) process.off(signal, this.#onSignal);
  }

  /** Lets the signal that came, if any, have its effect. After Ctrl-Z this returns when we are continued. */
  deliver(): void {
    this.stopListening();
    // The system ignores SIGTSTP where no shell could continue us.
    if (this.#cause) process.kill(process.pid, this.#cause === 'SIGTSTP' ? 'SIGSTOP' : this.#cause);
  }
}
