/** The bounds on finding, signalling and launching processes. */
export const PROCESS_LIMITS = {
  /** For a process that has only just been started to set itself up. Node needs about 40 ms. */
  startUpMs: 1_000,
  /** For such a process to install its handler for SIGUSR1, which can take seconds on an overloaded machine. */
  signalHandlerMs: 10_000,
  /** SIGUSR1 opens an inspector within 10 ms. After this long, we look for the reason why it has not. */
  signalMs: 1_000,
  /** After this long, an idle main thread shows that SIGUSR1 was ignored, even if other threads are busy. */
  busyThreadsMs: 5_000,
  /** For another autoname to finish opening or closing the same inspector, which takes it about 20 ms. */
  inspectorLockMs: 2_000,
  /**
   * For closing an inspector before that is left to a port closer. It takes about 20 ms, but can take over a
   * second on an overloaded machine, where a warning that the port is still open would be a false alarm.
   */
  closeInspectorMs: 3_000,
  /** Tries at a pid whose inspector is closed just as we arrive. */
  attachAttempts: 3,
  /** How long the port closer waits for a blocked target, to close the inspector that we asked it to open. */
  portCloserMs: 600_000,
  /** One run of `ps`, `lsof`, `netstat` or PowerShell, which can take seconds to start. */
  systemToolMs: 15_000,
  /** For a launched program to handle SIGTERM, before SIGKILL. */
  killGraceMs: 2_000,
  /** How far into an executable to look for Node's entry point. It is within 3 MB on Node 20 to 26. */
  symbolScanBytes: 8 * 2 ** 20,
  /** How far to look for its version. It is within 56 MB. */
  versionScanBytes: 128 * 2 ** 20,
  /** How far into a process's C heap to look for its first command line. It is within 200 kB. */
  argumentScanBytes: 2 ** 20,
  /**
   * The least time that a cluster's primary gets to run a line that its workers have run. It seldom runs their
   * code, and waiting out the whole time-out for it would hold back their answers.
   */
  primaryLineMs: 2_000,
  /** Processes suggested in one message, and characters of each one's command. */
  suggestedProcesses: 3,
  commandChars: 60,
  /** A launched program counts as started once it has been idle, and has loaded nothing, for this long. */
  quietMs: 200,
  /** After this long it is looked at even if it is still busy. */
  settleMs: 5_000,
} as const;
