import type { Skip } from '../options.js';
import type { Entry } from '../resolve/call-sites.js';
import type { WrittenCall } from '../source/maps/authored-call.js';
import { type Argument, isConstant, variableNamed } from '../source/outline/model.js';
import { isUnboundHelper } from './bound-arguments.js';
import { Callers } from './callers.js';
import { callOfFunction } from './enclosing-call.js';
import { helperCallAt, textOf, unknownCall } from './written-call.js';

/** One value of a call. If it comes from a spread, `offset` is its place among those that were spread. */
interface Origin {
  written: WrittenCall;
  argument: Argument;
  offset: number;
  /** How many values the spread gave. */
  length: number;
}

/**
 * A label for each of the `count` values that a helper was given. Through the wrappers of `skip`, a label moves
 * outwards only while the wrapper passes a parameter on unchanged, so it is always that of the value shown.
 */
export function argumentLabels(helper: string, entry: Entry, count: number, skip: Skip): string[] {
  const callers = new Callers(helper, entry, 1);
  const written = helperCallAt(helper, callers.at(0), count);
  // With a spread, the count of values can't show that `bind` supplied some.
  if (written.call.arguments.some(({ kind }) => kind === 'spread') && !isUnboundHelper(written.call)) {
    throw unknownCall(helper, 'bind may have supplied some of the arguments');
  }
  let origins = originsIn(helper, written, count);
  const last = callers.indexBelow(skip);
  for (let index = 0, inner = written; index < last; index = callers.callerOf(index)) {
    const outer = callOfFunction(callers, index, 'positions')?.written;
    if (!outer) break;
    origins = origins.map(
      (origin) => (origin.written === inner && passedFrom(helper, origin, outer)) || origin,
    );
    inner = outer;
  }
  return origins.map(({ written, argument, offset }) => {
    const text = textOf(written, argument);
    return argument.kind === 'spread' ? `[${text}][${offset}]` : text;
  });
}

function originsIn(helper: string, written: WrittenCall, count: number): Origin[] {
  const all = written.call.arguments;
  if (all.filter(({ kind }) => kind === 'spread').length > 1)
    throw unknownCall(helper, 'two spreads hide where one ends');
  return all.flatMap((argument) => {
    const length = argument.kind === 'spread' ? count - all.length + 1 : 1;
    return Array.from({ length }, (_, offset) => ({ written, argument, offset, length }));
  });
}

/** Where the wrapper got the value, if it is one of the wrapper's parameters. `outer` is the wrapper's call. */
function passedFrom(
  helper: string,
  { written, argument, offset, length }: Origin,
  outer: WrittenCall,
): Origin | undefined {
  const { scope } = written.call;
  const text = argument.kind === 'identifier' ? (argument.name ?? '') : textOf(written, argument);
  const position = scope.owner.parameterNames.indexOf(text);
  const variable = variableNamed(text.replace(/^\.\.\./, ''), scope);
  if (position < 0 || variable?.kind !== 'parameter' || !isConstant(variable)) return undefined;
  const given = outer.call.arguments;
  const spread = given.findIndex(({ kind }) => kind === 'spread');
  if (argument.kind === 'spread') {
    // The rest is an array, which the wrapper can change by an index, by calling its methods or by handing it on.
    if (
      variable.flows?.length ||
      written.file.text.slice(variable.start, scope.owner.end).includes(`${variable.name}[`)
    )
      return undefined;
    const count = position + length;
    return spread >= 0 || given.length === count
      ? originsIn(helper, outer, count)[position + offset]
      : undefined;
  }
  const passed = given[position];
  // A default takes the place of `undefined`.
  if (!passed || !scope.owner.parameters[position]) return undefined;
  if (spread < 0 || spread > position) return { written: outer, argument: passed, offset: 0, length: 1 };
  return undefined;
}
