import { AutonameError } from '../../../src/errors.js';
import type { NamedAccess } from '../../injected/search.js';
import { hasCode } from '../../protocol/failures.js';
import type { CapturedThread } from '../captured-thread.js';
import { type OffStack, offStack } from '../wide/variables.js';
import { evaluateGlobally, evaluateWith, NotDefined } from './evaluation.js';
import type { Expression } from './expression.js';
import { evaluateInFrames } from './in-frames.js';
import type { ModuleVariable } from './in-modules.js';
import { readFrom, type Subjects } from './subjects.js';

/** No module gives these a meaning of its own, so they are not worth a search. */
const GLOBAL_NAMES = ['globalThis', 'global', 'process'];

/** Evaluates in the frames, or else in each module that has the expression's variable, or else globally. */
export async function byExpression(state: CapturedThread, expression: Expression): Promise<Subjects> {
  if ((await evaluateInFrames(state, expression)) !== undefined) {
    return { count: 1, subjectSource: readFrom(expression.variable) };
  }
  // Most look-ups at a line never need this code, so it is loaded here.
  const { modulesNaming } = require('./in-modules.js') as typeof import('./in-modules.js');
  const names = expression.names.filter((name) => !GLOBAL_NAMES.includes(name));
  const modules = names.length > 0 ? await modulesNaming(state, names) : [];
  if (modules.length > 0) return inModules(state, expression, modules);
  try {
    await evaluateGlobally(state.session, expression);
    return { count: 1, subjectSource: readFrom(expression.variable) };
  } catch (error) {
    if (!(error instanceof NotDefined)) throw error;
    const { whyNotDefined } = require('./missing-name.js') as typeof import('./missing-name.js');
    throw new NotDefined(error.variable, await whyNotDefined(state, error.variable));
  }
}

async function inModules(
  state: CapturedThread,
  expression: Expression,
  modules: ModuleVariable[][],
): Promise<Subjects> {
  const origins = new Map<number, OffStack[]>();
  const failures: AutonameError[] = [];
  for (const variables of modules) {
    try {
      const named = variables.map(({ name, access }): NamedAccess => [name, access]);
      const subject = await evaluateWith(state.session, expression, named, null);
      const read = expression.variable === undefined ? [] : variables;
      const from = read.map(({ scope, name, declaration }) => offStack(scope, name, declaration));
      origins.set(subject, [...(origins.get(subject) ?? []), ...from]);
    } catch (error) {
      if (!hasCode(error, 'bad-expression', 'side-effects')) throw error;
      failures.push(error);
    }
  }
  const [failure] = failures;
  if (failure instanceof NotDefined && origins.size === 0) {
    throw new AutonameError(
      'bad-expression',
      `${failure.variable} is not defined in the module that has the expression's first variable. Use --at with a line where all are in scope.`,
    );
  }
  if (failure && origins.size === 0) throw failure;
  if (failure) {
    const message = `In ${failures.length} of ${modules.length} modules: ${failure.message}`;
    state.warnings.push({ code: 'evaluation-failed', message });
  }
  return { count: origins.size, origins };
}
