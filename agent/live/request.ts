import { AutonameError } from '../../src/errors.js';
import { LIMITS } from '../../src/limits.js';
import type { LookupOptions, Subject } from '../api.js';
import { parseHeapId } from '../heap/query/heap-id.js';
import { printable, shortened } from '../report/path-text.js';
import { Place } from './line/place.js';
import { Expression } from './subject/expression.js';
import type { Selector } from './subject/subjects.js';

/** A look-up of a live process, checked and parsed. */
export interface LookupRequest {
  selector: Selector;
  inner: boolean;
  deep: boolean;
  /** Take the snapshot for `deep` even if memory looks short. */
  force?: boolean | undefined;
  limit: number;
  line?: { place: Place; condition: Expression | undefined } | undefined;
  /** How many runs of the line to count. */
  hits?: number | undefined;
  /** Leave out the wider search, which stops the target for a garbage collection. */
  framesOnly?: boolean;
}

/** A request to count the names of an expression over several runs of a line. */
export interface TallyRequest extends LookupRequest {
  selector: Extract<Selector, { kind: 'expression' }>;
  line: NonNullable<LookupRequest['line']>;
  hits: number;
}

export function isHitsRequest(request: LookupRequest): request is TallyRequest {
  return request.hits !== undefined && request.line !== undefined && request.selector.kind === 'expression';
}

/** Throws if the expression, the condition or the place can't be right, whatever the target. */
export function parseRequest(subject: Subject, options: LookupOptions): LookupRequest {
  const {
    inner = false,
    deep = false,
    limit = LIMITS.defaultResults,
    allowSideEffects = false,
    at,
    hits,
    force,
  } = options;
  if (hits !== undefined && (deep || !('expression' in subject))) {
    throw new TypeError(
      '--hits counts the names of an expression. It does not go with --instances, an id or --deep.',
    );
  }
  const condition = options.if === undefined ? undefined : new Expression(options.if, allowSideEffects);
  const line = at === undefined ? undefined : { place: new Place(at), condition };
  return { selector: selectorOf(subject, allowSideEffects), inner, deep, force, limit, line, hits };
}

function selectorOf(subject: Subject, allowSideEffects: boolean): Selector {
  if ('expression' in subject) {
    return { kind: 'expression', expression: new Expression(subject.expression, allowSideEffects) };
  }
  if ('objectId' in subject) return { kind: 'handle', objectId: subject.objectId };
  if ('instancesOf' in subject) return { kind: 'instances', className: subject.instancesOf };
  const heapId = parseHeapId(subject.heapId);
  // V8 reads the id into 32 bits, and would answer for what is left of a larger one.
  if (heapId !== undefined && heapId < 2 ** 31) return { kind: 'heapId', heapId };
  throw new AutonameError(
    'stale-heap-id',
    `${printable(shortened(String(subject.heapId)))} is no heap id. Give it as a snapshot shows it, such as @12345.`,
  );
}
