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
}

/** Why something may be missing from an answer. */
export interface Warning {
  code: string;
  message: string;
}

/** What one object is called. */
export interface Resolution {
  /** `description` is like 'Pool' or 'Array(3)', and never holds the object's contents. */
  object: { description: string; heapId?: number; threadId?: number };
  name: string | null;
  /** Inner to outer. */
  bindings: Binding[];
  /** If no variable holds the object: the ways to it, shortest first. */
  paths: string[];
  warnings: Warning[];
}

/** The objects that are held in the same way, such as `sessions.get(...)`. */
export interface HolderGroup {
  /** `null` for the objects whose holder was not found. */
  holder: string | null;
  count: number;
}

/** The answer to one look-up from outside. */
export interface Report {
  results: Resolution[];
  /** How long the look-up held the target paused. */
  pausedMs: number;
  /** For `instancesOf`: how many there are. More than `results.length` if `limit` cut the list. */
  total?: number;
  /** For `instancesOf`: all of them by holder, largest group first. */
  groups?: HolderGroup[];
  /** About the search as a whole. Each result repeats them. */
  warnings?: Warning[];
}
