/** Checks what callers pass, since many of them have no type checker. */

import { LIMITS } from '../src/limits.js';
import { checkOptions, typeName } from '../src/options.js';
import type { LookupOptions, Subject, TopOptions, WaitOptions } from './api.js';
import { isReadable } from './protocol/readable.js';

const SUBJECTS = ['expression', 'objectId', 'heapId', 'instancesOf'] as const;

export function checkWaitOptions(caller: string, options: WaitOptions | undefined): void {
  checkOptions(caller, options, { timeoutMs: 'number', onProgress: 'function' });
  if (options?.timeoutMs !== undefined && !(options.timeoutMs > 0)) {
    throw new TypeError(`${caller}: timeoutMs must be above 0.`);
  }
  const signal: unknown = options?.signal;
  if (signal !== undefined && typeof Reflect.get(Object(signal), 'addEventListener') !== 'function') {
    throw new TypeError(`${caller}: signal must be an AbortSignal, not ${typeName(signal)}.`);
  }
}

export function checkLookupOptions(options: LookupOptions | undefined): void {
  checkWaitOptions('lookup', options);
  checkOptions('lookup', options, {
    inner: 'boolean',
    deep: 'boolean',
    force: 'boolean',
    hits: 'number',
    allowSideEffects: 'boolean',
    at: 'string',
    if: 'string',
    limit: 'number',
  });
  const { limit, at, hits, if: condition } = options ?? {};
  checkLimit('lookup', limit);
  if (hits !== undefined && !(Number.isInteger(hits) && hits >= 1 && hits <= LIMITS.hits)) {
    throw new TypeError(`lookup: hits must be a whole number from 1 to ${LIMITS.hits}.`);
  }
  if (hits !== undefined && at === undefined) throw new TypeError('lookup: `hits` needs `at`.');
  if (condition !== undefined && at === undefined) throw new TypeError('lookup: `if` needs `at`.');
}

export function checkTopOptions(options: TopOptions | undefined): void {
  checkWaitOptions('top', options);
  checkOptions('top', options, { since: 'string', forMs: 'number', limit: 'number', force: 'boolean' });
  const { since, forMs, limit } = options ?? {};
  checkLimit('top', limit);
  if (forMs !== undefined && !(forMs > 0 && forMs < 2 ** 31)) {
    throw new TypeError('top: forMs must be above 0, and less than 24 days.');
  }
  if (since !== undefined && forMs !== undefined)
    throw new TypeError('top: give only one of `since` and `forMs`.');
}

function checkLimit(caller: string, limit: number | undefined): void {
  if (limit !== undefined && !(limit >= 1 && Math.floor(limit) === limit)) {
    throw new TypeError(`${caller}: limit must be a whole number from 1.`);
  }
}

export function checkCommand(method: unknown, params: unknown): void {
  if (typeof method !== 'string' || (params !== undefined && Object(params) !== params)) {
    throw new TypeError('send takes the name of a protocol method, and its parameters as an object.');
  }
  if (!isReadable(params)) {
    throw new TypeError(
      `send: the parameters must be JSON, with finite numbers and at most ${LIMITS.messageDepth} levels.`,
    );
  }
}

/** The subject with its one field and no other. */
export function checkedSubject(subject: unknown): Subject {
  const given = SUBJECTS.filter((field) => Reflect.get(Object(subject), field) !== undefined);
  const [field] = given;
  if (field === undefined || given.length > 1) {
    throw new TypeError(`lookup: the subject must be an object with exactly one of ${SUBJECTS.join(', ')}.`);
  }
  const value: unknown = Reflect.get(Object(subject), field);
  if (typeof value !== 'string' && !(field === 'heapId' && typeof value === 'number')) {
    throw new TypeError(
      `lookup: ${field} must be a ${field === 'heapId' ? 'number' : 'string'}, not ${typeName(value)}.`,
    );
  }
  return { [field]: value } as Subject;
}
