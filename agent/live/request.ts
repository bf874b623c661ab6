import { AutonameError } from '../../src/errors.js';
import { LIMITS } from '../../src/limits.js';
import type { LookupOptions, Subject } from '../api.js';
import { printable, shortened } from '../report/path-text.js';
import { Place } from './line/place.js';
import { Expression } from './subject/expression.js';
import type { Selector } from './subject/subjects.js';

/** A look-up of a live process, checked and parsed. */
export interface LookupRequest {
  selector: Selector;
  inner: boolean;
  deep: boolean;
  limit: number;
  line?: { place: Place; condition: Expression | undefined } | undefined;
  /** Leave out the wider search, which stops the target for a garbage collection. */
  framesOnly?: boolean;
}

/** Throws if the expression, the condition or the place can't be right, whatever the target. */
export function parseRequest(subject: Subject, options: LookupOptions): LookupRequest {
  const {
    inner = false,
    deep = false,
    limit = LIMITS.defaultResults,
    allowSideEffects = false,
    at,
  } = options;
  const condition = options.if === undefined ? undefined : new Expression(options.if, allowSideEffects);
  const line = at === undefined ? undefined : { place: new Place(at), condition };
  return { selector: selectorOf(subject, allowSideEffects), inner, deep, limit, line };
}

function selectorOf(subject: Subject, allowSideEffects: boolean): Selector {
  if ('expression' in subject) {
    return { kind: 'expression', expression: new Expression(subject.expression, allowSideEffects) };
  }
  if ('objectId' in subject) return { kind: 'handle', objectId: subject.objectId };
  if ('instancesOf' in subject) return { kind: 'instances', className: subject.instancesOf };
  const heapId = Number(/^@?(\d+)$/.exec(String(subject.heapId).trim())?.[1]);
  // V8 reads the id into 32 bits, and would answer for what is left of a larger one.
  if (heapId < 2 ** 31) return { kind: 'heapId', heapId };
  throw new AutonameError(
    'stale-heap-id',
    `${printable(shortened(String(subject.heapId)))} is no heap id. Give it as a snapshot shows it, such as @12345.`,
  );
}
