import type { SubjectSource } from '../../../src/resolve/evidence.js';
import type { Channel } from '../../protocol/channel.js';
import type { OffStack } from '../wide/variables.js';
import type { Expression } from './expression.js';

/** A handle on an object, or on an array around any value. */
export interface Handle {
  objectId: string;
  /** The session that it belongs to, if that is not ours. */
  channel?: Channel;
  isBoxed?: boolean;
  /** The innermost frame's variable that the value was read from. */
  variable?: string | undefined;
}

/** A subject, checked and parsed. */
export type Selector =
  | { kind: 'expression'; expression: Expression }
  | ({ kind: 'handle' } & Handle)
  | { kind: 'heapId'; heapId: number }
  | { kind: 'instances'; className: string };

/** The objects to name in one thread. They are the search's first `count` subjects. */
export interface Subjects {
  count: number;
  subjectSource?: SubjectSource | undefined;
  /** The module variables that the subjects were read from. A primitive has no other name. */
  origins?: Map<number, OffStack[]>;
  heapId?: number;
  /** Instances that were counted but not taken. */
  beyondLimit?: number;
  /** No class has the name. */
  isClassMissing?: boolean;
  /** The instances are of more than one class of that name. */
  hasSeveralClasses?: boolean;
}

export function readFrom(variable: string | undefined): SubjectSource | undefined {
  return variable === undefined ? undefined : { kind: 'variable', name: variable };
}
