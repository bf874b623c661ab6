import type { ListedScript } from '../source/listed-script.js';
import type { Script } from '../source/script.js';
import type { Answer } from '../steps.js';
import type { Probe } from './probe.js';

/** A caller that is suspended at an `await`. */
export interface Awaiter {
  /** `null` for Node's own code, and for `Promise.all` and its kin. */
  scriptId: string | null;
  offset: number;
}

type Asked<T> = {
  [K in keyof T]: T[K] extends (...args: infer A) => infer R ? (...args: A) => Answer<R> : never;
};

/** What the resolver asks of a driver about one pause. */
export interface Evidence {
  probe: Asked<Pick<Probe, 'scan' | 'areSameScope' | 'peek'>>;
  /** `null` if the target no longer has it. */
  script(scriptId: string): Answer<Script | null>;
  /** Inner to outer. */
  awaiters(): Answer<Awaiter[]>;
  /** Every script that the thread has loaded. */
  listed(): Iterable<ListedScript>;
}

/** How the subject came from the innermost listed frame, where that is known. */
export type SubjectSource =
  | { kind: 'argument'; count: number; isDirect(): boolean }
  /** As the object of a property that is being read. `key` is the one that the source has at that place. */
  | { kind: 'receiver'; isDirect(key: string): boolean }
  | { kind: 'variable'; name: string };
