/** Every bound on time, size and count, with its reason. Passing one gives a warning or an error. */
export const LIMITS = {
  /** A look-up from outside, when the caller sets none. Long enough for a request to come by. */
  defaultTimeoutMs: 30_000,
  /** Objects listed in one report, when the caller sets none. */
  defaultResults: 100,

  /** An inspector's list of targets. Its own thread answers in a millisecond; the rest is for slow links. */
  discoveryMs: 5_000,
  /** Size of that list. Node's is under 1 kB. */
  discoveryBytes: 1_000_000,
  /** Each step of leaving a target. Short, because it also runs after Ctrl-C and after a time-out. */
  leaveStepMs: 1_000,
  /** For a process that has only just been started to set itself up. Node needs about 40 ms. */
  startUpMs: 1_000,
  /** Between looks at a state that sends no event, such as a port that opens. */
  pollMs: 5,
  /** The gap between looks doubles up to this, since each one lists all of the target's open files. */
  slowestPollMs: 100,
  /** SIGUSR1 opens an inspector within 10 ms. After this long, we look for the reason why it has not. */
  signalMs: 1_000,
  /** For another autoname to finish opening or closing the same inspector, which takes it about 20 ms. */
  inspectorLockMs: 2_000,
  /** Tries at a pid whose inspector is closed just as we arrive. */
  attachAttempts: 3,
  /** How long the port closer waits for a blocked target, to close the inspector that we asked it to open. */
  portCloserMs: 600_000,
  /** From `new Worker()` until Node reports the thread: 15-35 ms on an idle machine. */
  workerStartMs: 300,
  /** One run of `ps`, `lsof`, `netstat` or PowerShell, which can take seconds to start. */
  systemToolMs: 15_000,
  /** For a launched program to handle SIGTERM, before SIGKILL. */
  killGraceMs: 2_000,
  /** How far into an executable to look for Node's entry point. It is within 3 MB on Node 20 to 26. */
  symbolScanBytes: 8 * 2 ** 20,
  /** How far to look for its version. It is within 56 MB. */
  versionScanBytes: 128 * 2 ** 20,
  /** Processes suggested in one message, and characters of each one's command. */
  suggestedProcesses: 3,
  commandChars: 60,

  /** Frames searched. Node's default stack holds about 11,000 of the smallest. */
  frames: 12_000,
  /** Suspended callers followed through `await`. */
  awaiters: 500,
  /** Handles passed in one protocol call. They become arguments, and so take room on the target's stack. */
  handlesPerCall: 2_000,
  /** The longest text that is parsed. A syntax tree takes about twenty times its text while it is read. */
  parsedChars: 50_000_000,
  /** The largest source map or source file that is read. */
  fileBytes: 200_000_000,
  /** Text kept for scripts already read, maps and sources included. The newest script always stays. */
  cachedChars: 40_000_000,
  /** Scripts kept, however small. `eval` in a loop makes any number. */
  cachedScripts: 1_000,
  /**
   * How long the debugger stays on after a look-up inside the program. It slows `await` about ninefold, but
   * turning it on again costs up to 300 ms on a large heap.
   */
  burstMs: 400,
  /** How long a pause inside the program may last before the watchdog takes it for stuck. */
  stuckPauseMs: 1,
  /** How long the program waits for the watchdog to let go after it has helped. */
  watchdogReleaseMs: 2_000,
  /** Frames that a call-site helper looks through for the `new` behind a chain of `super()` calls. */
  constructorFrames: 200,
  /** Scripts that may be compiled during one burst before the debugger is restarted to forget them. */
  burstScripts: 2_000,

  /** One evaluation of the user's expression, during which the target does nothing else. */
  evaluationMs: 1_000,
  /** Characters of an exception's message that an error repeats. */
  exceptionChars: 200,
  /** For a requested pause to come. The program may have gone idle just as we asked. */
  pauseMs: 20,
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
  /** Characters that we parse in a millisecond at the very least. Parsing adds to that time. */
  parsedCharsPerMs: 1_000,
  /** A launched program counts as started once it has been idle, and has loaded nothing, for this long. */
  quietMs: 200,
  /** After this long it is looked at even if it is still busy. */
  settleMs: 5_000,
  /** Lines after one with no code in which the next statement is looked for. */
  lineSlack: 30,
  /** Breakpoints for one line of one script. A minified line has any number of functions. */
  breakpointsPerLine: 20,

  /** Our code that a target compiles at one go, which stalls it for less time than a pause does. */
  pieceChars: 10_000,
  /** One stretch of searching inside the target, between turns of its event loop. */
  sliceMs: 15,
  /** Of a look-up's remaining time, for each stage of the wider search: closures, paths, suspended functions. */
  stageShare: 0.5,
  /** Functions whose scopes are read. A Fastify server has about 10,000. */
  functions: 200_000,
  /** From this many variables on, a scope is read once, and not again for each function declared in it. */
  wideScope: 150,
  /** Classes of one name whose instances are listed. Each costs a walk of the heap. */
  sameNameClasses: 8,
  /** Instances that are named and grouped. All are counted. */
  instances: 1_000_000,
  /** Objects whose members the search for paths reads. */
  pathObjects: 2_000_000,
  /** What remembering one of those costs the target. The search uses at most a quarter of its free heap. */
  pathObjectBytes: 150,
  /** Objects whose private fields are read. Each takes a protocol command. */
  privateHolders: 50_000,
  /** Suspended functions whose locals are read. Each costs a walk of the heap. */
  suspendedFunctions: 200,
  /** Heap that a snapshot gets through in a second, for the warning of its cost. */
  snapshotBytesPerSecond: 10_000_000,
  /** Nesting in a message for the inspector, whose parser gives up at 300. */
  messageDepth: 256,
  /** One write to an inspector. On loopback, a new connection's TCP segments hold 32,741 bytes. */
  writeBytes: 32_000,
  /** Like commands in one flight. They fit in one write, also when they are for a worker. */
  commandsPerFlight: 100,
  /** After this long a flight counts as read. The inspector's own thread reads it, even if the program is blocked. */
  flightReadMs: 50,
  /** Bytes waiting for a slow debugger before the relay stops reading from the target. */
  relayBufferBytes: 16 * 2 ** 20,

  /** Steps in a property path. Longer ones tell a reader nothing. */
  pathDepth: 12,
  /** Paths listed for one object. */
  pathsPerObject: 5,
  /** Characters of one key in a path. Keys are the target's text and may be any size. */
  pathKeyChars: 60,
  /** An object with more own keys than this is taken for a dictionary when holders are grouped. */
  recordKeys: 32,

  /** A heap snapshot's header is about 1 kB. One far larger is not worth holding in memory to find out. */
  snapshotHeaderBytes: 1024 * 1024,
  /** Room made for a snapshot of unknown size on its header's word alone. More is made as data arrives. */
  snapshotTrustedBytes: 64 * 1024 * 1024,
  /** A script is parsed for declaration lines up to this size. Its syntax tree takes some 30 times as much. */
  snapshotSourceBytes: 4 * 1024 * 1024,
  /** Property steps from a suspended function's local to an object. Further out, all hold everything. */
  suspendedPathDepth: 4,
} as const;
