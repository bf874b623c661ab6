import { type Candidate, TIER } from '../../src/resolve/naming-rule.js';
import type { Resolution, Warning } from '../../src/results.js';
import type { Holding, HoldingRow } from './chain.js';
import type { PathStep } from './path-text.js';

/** A variable, identified by its declaration. Two variables of one name differ in some other field. */
export interface DeclaredVariable {
  name: string;
  file: string | null;
  line: number | null;
  /** Tells apart the variables of one name that share a line, or whose lines are unknown. */
  position: number;
}

/** The way from a variable to an object. With no steps, the variable itself holds the object. */
export interface Path {
  start: DeclaredVariable;
  steps: readonly PathStep[];
}

/** What a search found out about one object. */
export interface ObjectFindings {
  object: Resolution['object'];
  /** The variables that hold it, in any order. */
  candidates: readonly Candidate[];
  paths: readonly Path[];
  passedAs?: Resolution['passedAs'] | undefined;
  warnings: readonly Warning[];
}

/** What keeps the objects of a search alive. Each part is worked out when it is asked for. */
export interface HolderFindings {
  /** All the objects, by how they are held. */
  rows(): readonly HoldingRow[];
  /** The chains of the object at this index of `holdings`, if it has an identity. */
  of(index: number): Holding | undefined;
  /** About the chains that have been given. */
  warnings(): readonly Warning[];
}

/** What a search found in one thread of a process, or in one snapshot. */
export interface Findings {
  /**
   * For each object, its chosen variable or else its shortest path, or `null` if neither was found. There may be
   * millions, so objects that are held alike should share one `Path`.
   */
  holdings: readonly (Path | null)[];
  /** How many more objects were counted, but not searched for. */
  unsearchedCount?: number | undefined;
  /** Only a heap snapshot shows these. */
  holders?: HolderFindings | undefined;
  /** Gives the details of the objects at these indexes of `holdings`. Only those that are listed need any. */
  describe(indexes: number[]): Promise<ObjectFindings[]>;
  /** The warnings about the search as a whole. It is called after `describe`, which may add some. */
  warnings(): readonly Warning[];
}

export function variableOf({ binding, tier, declarationOrder }: Candidate): DeclaredVariable {
  const { name, file, line } = binding;
  return { name, file, line, position: tier === TIER.global ? 0 : declarationOrder };
}
