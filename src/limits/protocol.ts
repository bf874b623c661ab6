/** The bounds on connections, pauses and the relay. */
export const PROTOCOL_LIMITS = {
  /** A look-up from outside, when the caller sets none. Long enough for a request to come by. */
  defaultTimeoutMs: 30_000,
  /** A wait that had less than this share of a time-out does not show that the target is blocked. */
  shortWaitShare: 0.1,
  /** An inspector's list of targets. Its own thread answers in a millisecond; the rest is for slow links. */
  discoveryMs: 5_000,
  /** Size of that list. Node's is under 1 kB. */
  discoveryBytes: 1_000_000,
  /** Each step of leaving a target. Short, because it also runs after Ctrl-C and after a time-out. */
  leaveStepMs: 1_000,
  /** Between looks at a state that sends no event, such as a port that opens. */
  pollMs: 5,
  /** The gap between looks doubles up to this, since each one lists all of the target's open files. */
  slowestPollMs: 100,
  /** From `new Worker()` until Node reports the thread, at the very most. An idle machine takes 15-35 ms. */
  workerStartMs: 60_000,
  /**
   * How long the debugger stays on after a look-up inside the program. It slows `await` about ninefold, but
   * turning it on again costs up to 300 ms on a large heap.
   */
  burstMs: 400,
  /** How long a pause inside the program may last before the watchdog takes it for stuck. */
  stuckPauseMs: 1,
  /** For the watchdog thread to start. VS Code holds it until it has opened a debug session for it. */
  watchdogStartMs: 2_000,
  /** The most that a Node program, such as VS Code's debugger, reads from a socket at once. */
  socketReadBytes: 65_536,
  /** How long the program waits for the watchdog to let go after it has helped. */
  watchdogReleaseMs: 2_000,
  /** Scripts that may be compiled during one burst before the debugger is restarted to forget them. */
  burstScripts: 2_000,
  /** For a requested pause to come. The program may have gone idle just as we asked. */
  pauseMs: 20,
  /** Acknowledgements with a reply, in a row. Each reply causes the next, which would keep the target from running. */
  answeredAcknowledgements: 6,
  /** Tries at a pause that does not come, or that somebody else ends before we have read it. */
  pauseAttempts: 20,
  /** Another autoname ends its pause within this time, so we check on somebody else's only afterwards. */
  briefPauseMs: 50,
  /** Between checks that another debugger still holds a pause that we are part of. */
  foreignPauseMs: 1_000,
  /** For a worker thread to answer at all. One that is blocked is left out, with a warning. */
  workerAnswerMs: 2_000,
  /**
   * How long a program that has finished is kept for our next command, which can no longer run once its event
   * loop is empty. The time runs out by itself, in case we are killed.
   */
  keepAliveMs: 5_000,
  /** How much longer a worker is kept once we let it go, so that our last commands reach it before it ends. */
  workerEndDelayMs: 1_000,
  /** Characters that we parse in a millisecond at the very least. Parsing adds to that time. */
  parsedCharsPerMs: 1_000,
  /** Our code that a target compiles at once, which stalls it for less time than a pause does. */
  pieceChars: 10_000,
  /** Nesting in a message for the inspector, whose parser gives up at 300. */
  messageDepth: 256,
  /** One write to an inspector. On loopback, a new connection's TCP segments hold 32,741 bytes. */
  writeBytes: 32_000,
  /** Similar commands that are sent together. They fit in one write, also when they are for a worker. */
  commandsPerBatch: 100,
  /** After this long a batch of commands counts as read. The inspector's own thread reads it, even if the program is blocked. */
  batchReadMs: 50,
  /** Bytes waiting for a slow debugger before the relay stops reading from the target. */
  relayBufferBytes: 16 * 2 ** 20,
} as const;
