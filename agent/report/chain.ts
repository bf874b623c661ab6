import type { PathStep } from './path-text.js';

export interface Place {
  file: string | null;
  line: number | null;
}

/** One chain of references that keeps an object alive. */
export interface Chain {
  start: ChainStart;
  steps: readonly ChainStep[];
}

/** The place is a variable's declaration, a timer's callback or a cached module's file. */
export type ChainStart = Place &
  (
    | { kind: 'variable'; name: string }
    /** `name` is the function that made it, such as `setInterval`. */
    | { kind: 'timer'; name: string }
    /** `name` is in the user's words, such as `open TCP socket`. */
    | { kind: 'handle'; name: string }
    | { kind: 'process-listener' | 'module-cache' | 'es-module-cache' | 'running' | 'node' | 'v8' }
  );

/** The references that are neither a variable nor a member, and need no more than their kind to be described. */
export type LinkKind =
  | 'timerCallback'
  | 'timerArguments'
  | 'boundFunction'
  | 'promise'
  | 'reaction'
  | 'result'
  | 'collectedResults'
  | 'local'
  | 'prototype'
  | 'proxied'
  | 'iterated'
  | 'heldValue'
  | 'stackTrace'
  | 'slicedFrom'
  | 'vmContext'
  | 'engine';

export type ChainStep =
  | PathStep
  | { kind: 'link'; link: LinkKind }
  /** A variable of a scope that has many copies, or of Node's own code. */
  | ({ kind: 'variable'; name: string } & Place)
  /** The step from one of the program's functions into the scope that it closes over. It has a place but no text. */
  | ({ kind: 'function'; name: string | null } & Place)
  /** A generator or an async function that is waiting to go on. */
  | ({ kind: 'suspended'; name: string | null } & Place)
  /** What a bound function was bound to. The name and the place are those of the function that it calls. */
  | ({ kind: 'boundThis' | 'boundArgument'; name: string | null } & Place)
  | { kind: 'accessor'; key: string; role: 'getter' | 'setter' }
  /** A listener of an `EventTarget`. */
  | { kind: 'listener'; event: string | null }
  /** The step from a key to its value in the WeakMap that `map` leads to. */
  | { kind: 'weakValue'; map: Chain | null }
  /** The store of the `AsyncLocalStorage` that `storage` leads to. */
  | { kind: 'store'; storage: Chain | null }
  /** Any of these groups of steps, any number of times. */
  | { kind: 'repeat'; alternatives: readonly (readonly ChainStep[])[] }
  /** The middle of a very long chain. */
  | { kind: 'gap' };

/** The independent chains that keep an object alive, or each of some objects. */
export interface Holding {
  chains: readonly Chain[];
  /** There are, or may be, more chains than these. */
  hasMore: boolean;
}

/** Objects that are held alike. The chains have no keys. */
export interface HoldingRow extends Holding {
  count: number;
}
