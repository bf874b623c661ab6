import type { Address } from '../../protocol/discovery.js';

export interface ProcessEntry {
  pid: number;
  parentPid: number;
  /** The command line, or the title if the process has set one. */
  args: string[];
  /** Judged by the executable, never by the title. */
  isNode: boolean;
}

export interface ProcessFacts extends ProcessEntry {
  executable: string;
  /** The command line that it was started with. `null` if a title has replaced that beyond recovery. */
  startArgs: string[] | null;
  /** The text of NODE_OPTIONS. Empty where the system does not tell. */
  nodeOptions: string;
  /** Where it may have been started, for the relative paths in its options. */
  folders: string[];
  /** Whether `node:cluster` started it. `null` where the system does not tell. */
  isClusterWorker: boolean | null;
  /** `null` where the system does not tell. */
  userIds: { real: number; effective: number; saved: number } | null;
  stopped: boolean;
  /** `null` where the system does not tell. */
  catchesSignal: boolean | null;
  /** Whether it may have yet to install its handler for SIGUSR1. */
  mayBeStarting: boolean;
  /** Whether its loopback address is ours. */
  sharesNetwork: boolean;
  /** Its `process.pid`, which differs inside a container. */
  innerPid: number;
}

export interface Listener extends Address {
  /** Which thread serves it, where the system tells. An inspector is always on a thread of its own. */
  thread: 'main' | 'other' | 'unknown';
}

/** What autoname asks of the operating system. Only `signal` touches a process. */
export interface System {
  processes(): Promise<ProcessEntry[]>;
  /** The pids of the processes that its main thread has started. */
  children(pid: number): Promise<number[]>;
  /** Rejects with 'no-such-process' or 'permission-denied'. */
  describe(pid: number): Promise<ProcessFacts>;
  nodeVersion(pid: number): Promise<string | null>;
  /** The TCP addresses that the process listens on. None if it is gone. */
  listeners(pid: number): Promise<Listener[]>;
  isPortInUse(port: number): Promise<boolean>;
  /** Whether the main thread is known to be waiting for events, and so not blocked in a call. */
  isIdle(pid: number): boolean;
  /** Whether every signal that it was sent has had its whole effect. `null` where the system does not tell. */
  hasHandledSignals(pid: number): boolean | null;
  /** False also for a process that has exited and not been reaped, where the system tells. */
  isRunning(pid: number): boolean;
  /** Asks a Node process to open its inspector. */
  signal(pid: number): void;
}
