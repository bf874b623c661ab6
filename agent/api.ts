import type { Report } from '../src/results.js';
import type { DetailedReport } from './report/detailed-report.js';
import type { DetailedTopReport, TopReport } from './top/top-report.js';

/** The part of a chrome-remote-interface client that autoname uses. */
export interface ProtocolClient {
  send(method: never, params?: never): Promise<unknown>;
  on(event: never, listener: never): unknown;
}

/** What to attach to. */
export type AttachTarget =
  /** One process or several. `children` adds their Node descendants. */
  | { pid: number | readonly number[]; children?: boolean }
  | { port: number; host?: string }
  | { url: string }
  | { client: ProtocolClient }
  /** A `.heapsnapshot` file, gzipped or not, in place of a process. `build` is the folder of the program's files. */
  | { snapshot: string; build?: string };

/** What a long wait is for. `done` and `total` come with work that can be counted. */
export interface Progress {
  stage: 'waiting' | 'hits' | 'searching' | 'snapshot';
  message: string;
  done?: number;
  total?: number;
}

export interface WaitOptions {
  /** 30 seconds by default. */
  timeoutMs?: number;
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export type AttachOptions = AttachTarget & WaitOptions;

/** The object or objects to name. */
export type Subject =
  { expression: string } | { objectId: string } | { heapId: number | string } | { instancesOf: string };

export interface LookupOptions extends WaitOptions {
  /** Give the innermost name, not the outermost. */
  inner?: boolean;
  /** `file:line` or `file:line:column`: wait until the target runs that line. */
  at?: string;
  /** A condition for `at`. */
  if?: string;
  /** For `at`: answer for this many runs of the line, and count the names in `groups`. */
  hits?: number;
  /** Search everywhere, and take a heap snapshot to find what keeps the object alive. */
  deep?: boolean;
  /** For `deep`: take the snapshot even if there seems to be too little memory for it. */
  force?: boolean;
  /** The most objects to list. 100 by default. */
  limit?: number;
  allowSideEffects?: boolean;
}

export interface TopOptions extends WaitOptions {
  /** An earlier `.heapsnapshot` file to compare with. The rows then have their growth, and are in its order. */
  since?: string;
  /** For a live process: take two snapshots this far apart, and compare them. `timeoutMs` does not count the wait. */
  forMs?: number;
  /** The most holders to list. 20 by default. One more row has the rest. */
  limit?: number;
  /** Take a snapshot even if there seems to be too little memory for it. */
  force?: boolean;
}

export interface Target extends AsyncDisposable {
  lookup(subject: Subject, options?: LookupOptions): Promise<Report>;
  /** Says which variables hold the memory, and which are growing. It stops a live target for a heap snapshot. */
  top(options?: TopOptions): Promise<TopReport>;
  /** Sends a protocol command on autoname's connection. Object ids in the reply are valid for `lookup`. */
  send<Result = unknown>(method: string, params?: object, options?: WaitOptions): Promise<Result>;
  /** Leaves the target as it was found. Safe to call twice. */
  close(): Promise<void>;
}

/** The options of `top`, and what only the command asks for. */
export interface TopRequest extends TopOptions {
  /** Also divide each row by property and by class, for the HTML page. */
  withPortions?: boolean;
  /** Also find what the leading rows hold their memory through. */
  withHeldThrough?: boolean;
}

/** A target that relies on its arguments having been checked. */
export interface InternalTarget extends Pick<Target, 'send' | 'close'> {
  lookup(subject: Subject, options?: LookupOptions): Promise<DetailedReport>;
  top(request?: TopRequest): Promise<DetailedTopReport>;
}
