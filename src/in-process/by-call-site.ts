/** What the call-site helpers need. */
import { builtin } from '../builtins.js';
import type { Skip } from '../options.js';
import type { CallSite, Entry } from '../resolve/call-sites.js';
import { pathOf } from '../resolve/candidates.js';
import type { Site } from '../resolve/stack.js';
import type { Call } from '../source/outline/model.js';
import { Callers } from './callers.js';
import { callOfFunction, type Invocation } from './enclosing-call.js';
import { isForeignCaller, placeOfSite, textOf, unknownCall } from './written-call.js';

export { argumentLabels } from './argument-labels.js';
export { helperCall, textOf } from './written-call.js';

function invocationOf(
  helper: string,
  entry: Entry,
  skip: Skip,
  interest: 'arguments' | 'positions',
): Invocation {
  const callers = new Callers(helper, entry, 2);
  const invocation = callOfFunction(callers, callers.wrapperIndex(skip), interest);
  if (!invocation) throw unknownCall(helper, 'no call in the program started this function');
  return invocation;
}

/** The call whose result is that of the function in which `entry` was called. */
export function callForResult(helper: string, entry: Entry, skip: Skip): Call | undefined {
  const callers = new Callers(helper, entry, 2);
  return callOfFunction(callers, callers.wrapperIndex(skip), 'result')?.written.call;
}

export function argumentTexts(helper: string, entry: Entry, skip: Skip): string[] {
  const { written } = invocationOf(helper, entry, skip, 'arguments');
  return written.call.arguments.map((argument) => textOf(written, argument));
}

/** For a rest parameter this gives all its arguments, with commas between them. */
export function argumentFor(helper: string, entry: Entry, parameter: string, skip: Skip): string | null {
  const { written, callee } = invocationOf(helper, entry, skip, 'positions');
  const { parameterNames } = callee.routine;
  const position = parameterNames.findIndex((name) => name === parameter || name === `...${parameter}`);
  if (position < 0) {
    const known = parameterNames.filter((name) => name !== null).join(', ');
    throw new TypeError(
      `${helper}: the function has no parameter '${parameter}'. It has ${known || 'no named ones'}.`,
    );
  }
  const isRest = parameterNames[position]?.startsWith('...') === true;
  const given = written.call.arguments;
  if (given.slice(0, isRest ? position : position + 1).some(({ kind }) => kind === 'spread')) {
    throw unknownCall(helper, `a spread hides which argument is ${parameter}`);
  }
  const taken = given.slice(position, isRest ? undefined : position + 1);
  return taken.length === 0 ? null : taken.map((argument) => textOf(written, argument)).join(', ');
}

function callerBelow(helper: string, entry: Entry, skip: Skip): { site: CallSite; place: Site } {
  const callers = new Callers(helper, entry, 1);
  const site = callers.at(callers.indexBelow(skip));
  const place = site && !site.isAsync() && !isForeignCaller(site) ? placeOfSite(helper, site) : null;
  if (!site || !place?.written.scope)
    throw unknownCall(helper, 'it was used as a callback. Call it directly');
  return { site, place };
}

function nameOfFunction(site: CallSite, place: Site): string | null {
  const name = place.written.scope?.owner.name;
  if (name !== undefined) return name;
  // Only the running function knows what a computed key came to. If it has no name, V8 makes one up.
  const running = site.getFunctionName();
  return running === null || running.includes('<computed>')
    ? site.getMethodName()
    : running.replace(/^[gs]et /, '');
}

/** The name of the function that called `entry`, as its author wrote it. */
export function callerName(helper: string, entry: Entry, skip: Skip): string | null {
  const { site, place } = callerBelow(helper, entry, skip);
  return nameOfFunction(site, place);
}

/** Where `entry` was called, as in `src/db.ts:42 in query()`. */
export function callerPlace(helper: string, entry: Entry, skip: Skip): string {
  const { site, place } = callerBelow(helper, entry, skip);
  const { isAbsolute, relative } = builtin('path');
  const path = pathOf(place) ?? 'eval';
  const near = isAbsolute(path) ? relative('', path) : path;
  const { file, offset } = place.written;
  const name = nameOfFunction(site, place);
  return `${near.startsWith('..') ? path : near}:${file.lines.numberOf(offset)}${name === null ? '' : ` in ${name}()`}`;
}
