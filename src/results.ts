export type ScopeKind =
  'this' | 'local' | 'block' | 'catch' | 'with' | 'closure' | 'module' | 'script' | 'global';

/** A variable, or a `this`, whose value is the object. */
export interface Binding {
  name: string;
  scope: ScopeKind;
  /** 0 is the innermost listed frame; `null` means on no stack. */
  frame: number | null;
  /** The function that declares it. */
  functionName: string | null;
  file: string | null;
  /** Of the declaration, from 1. */
  line: number | null;
  /** Compared in the process, or proved from the source of a call. */
  evidence: 'live' | 'source';
  /** For an import: the declaration that it stands for. */
  importedFrom?: { file: string; line: number };
}

/** The codes that this release gives. */
export type KnownWarningCode =
  | 'optimized-out'
  | 'async-caller'
  | 'source-map'
  | 'source-unavailable'
  | 'other-context'
  | 'thread-unsearched'
  | 'process-unsearched'
  | 'search-cut'
  | 'limit'
  | 'more-paths'
  | 'unnamed-holder'
  | 'no-identity'
  | 'no-such-class'
  | 'line-moved'
  | 'evaluation-failed'
  | 'heap-id'
  | 'generated-names'
  | 'module-unread'
  | 'unknown-layout'
  | 'hits-cut'
  | 'more-holders'
  | 'snapshot-order'
  | 'growth-unknown'
  | 'wait-cut'
  | 'target-ended'
  | 'different-programs';

/** Later releases may add codes, so any string is allowed. Editors still suggest the known ones. */
export type WarningCode = KnownWarningCode | (string & Record<never, never>);

/** Why something may be missing from an answer. */
export interface Warning {
  code: WarningCode;
  message: string;
}

/** One chain of references that keeps an object alive. */
export interface Holder {
  /** The chain, such as `bus._events.reload[3] → this`. */
  text: string;
  /** The variable that it starts at, or `null` if it starts at one of Node's own roots, such as a timer. */
  variable: string | null;
  /** Of that variable's declaration, or of that root's callback. */
  file: string | null;
  line: number | null;
  /** The functions and variables that the chain passes, such as a listener. */
  via?: { text: string; file: string; line: number }[];
}

/** What one object is called. */
export interface Resolution {
  /** `description` is like 'Pool' or 'Array(3)', and never holds the object's contents. */
  object: {
    description: string;
    heapId?: number;
    threadId?: number;
    /** Given when several processes were asked. */
    pid?: number;
    /** For `instancesOf`, when several classes have the name: where this object's is. */
    classDeclaredAt?: { file: string | null; line: number | null };
  };
  name: string | null;
  /** Inner to outer. */
  bindings: Binding[];
  /** If no variable holds the object: the ways to it, shortest first. */
  paths: string[];
  /** The argument as the outermost caller wrote it, where that is no plain variable: `this.priceCache`. */
  passedAs?: { text: string; file: string | null; line: number };
  /** What keeps the object alive. It is known from a snapshot, and with `deep`. */
  heldBy?: Holder[];
  warnings: Warning[];
}

/** The objects that are held in the same way, such as `sessions.get(...)`. */
export interface HolderGroup {
  /** `null` for the objects whose holder was not found. */
  holder: string | null;
  count: number;
  /** Where the holder's variable is declared. They are given only if another group has the same `holder`. */
  file?: string | null;
  line?: number | null;
}

/** The answer to one look-up from outside. */
export interface Report {
  results: Resolution[];
  /** How long the look-up held the target paused. */
  pausedMs: number;
  /** For `instancesOf` and `hits`: how many there are. More than `results.length` if `limit` cut the list. */
  total?: number;
  /** For `instancesOf` and `hits`: all of them by holder, largest group first. */
  groups?: HolderGroup[];
  /** For `instancesOf`, where holders are known: all the instances by what keeps them alive, largest row first. */
  heldBy?: { holders: Holder[]; count: number }[];
  /** About the search as a whole. Each result repeats them. */
  warnings?: Warning[];
}
