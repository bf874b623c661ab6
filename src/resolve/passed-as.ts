import type { Resolution } from '../results.js';
import type { Steps } from '../steps.js';
import { passingsOf, type Tracing } from './inference.js';
import { callAt } from './passing.js';
import type { VariableMatch } from './variable-matches.js';

/** The argument as the outermost caller wrote it, if that is proved and is no plain variable. */
export function* passedAs(tracing: Tracing, held: readonly VariableMatch[]): Steps<Resolution['passedAs']> {
  const parameters = held.filter(
    ({ declaration, frame }) =>
      declaration?.variable.kind === 'parameter' &&
      declaration.variable.scope.owner === frame.site?.written.scope?.owner,
  );
  const outermost = parameters.reduce((index, { frame }) => Math.max(index, frame.index), -1);
  const caller = tracing.stack.frames[outermost + 1];
  // A frame further out that has a variable for the object is a better witness than any call inside it.
  const isNamedFurtherOut = held.some(
    ({ frame, declaration }) =>
      frame.index > outermost + 1 && declaration && declaration.variable.scope.kind !== 'top',
  );
  if (!caller?.site || isNamedFurtherOut) return undefined;

  const holding = parameters.flatMap(({ frame, declaration }) =>
    frame.index === outermost && declaration ? declaration.variable : [],
  );
  for (const { argument, prove } of passingsOf(tracing, caller, new Set(holding))) {
    const isPlain = !argument || argument.kind === 'identifier' || argument.value.kind === 'name';
    const file = isPlain ? undefined : callAt(caller.site, caller.isSuspended)?.written.file;
    // Where a map has no sources, the text would be the minifier's.
    const isGenerated = caller.site.script.map !== null && file === caller.site.script.generated;
    if (!argument || !file || isGenerated || !(yield* prove())) continue;
    const text = file.text.slice(argument.start, argument.end);
    return { text, file: file.path, line: file.lines.numberOf(argument.start) };
  }
  return undefined;
}
