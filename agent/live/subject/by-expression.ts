import { AutonameError } from '../../../src/errors.js';
import type { NamedAccess } from '../../injected/search.js';
import { hasCode } from '../../protocol/failures.js';
import type { ThreadState } from '../thread-state.js';
import { type OffStack, offStack } from '../wide/variables.js';
import { evaluateGlobally, evaluateWith, NotDefined } from './evaluation.js';
import type { Expression } from './expression.js';
import { evaluateInFrames } from './in-frames.js';
import { type ModuleVariable, modulesNaming } from './in-modules.js';
import { readFrom, type Subjects } from './subjects.js';

/** No module gives these a meaning of its own, so they are not worth a search. */
const GLOBAL_NAMES = ['globalThis', 'global', 'process'];

/** Evaluates in the frames, or else in each module that has the expression's variable, or else globally. */
export async function byExpression(state: ThreadState, expression: Expression): Promise<Subjects> {
  if ((await evaluateInFrames(state, expression)) !== undefined) {
    return { count: 1, handover: readFrom(expression.variable) };
  }
  const names = expression.names.filter((name) => !GLOBAL_NAMES.includes(name));
  const modules = names.length > 0 ? await modulesNaming(state, names) : [];
  if (modules.length > 0) return inModules(state, expression, modules);
  try {
    await evaluateGlobally(state.session, expression);
    return { count: 1, handover: readFrom(expression.variable) };
  } catch (error) {
    if (!(error instanceof NotDefined)) throw error;
    const moved = state.warnings.find(({ code }) => code === 'line-moved');
    if (moved)
      throw new NotDefined(error.variable, `there. ${moved.message} Choose a line where it is in scope.`);
    const cut = state.warnings.find(({ code }) => code === 'search-cut');
    if (cut)
      throw new NotDefined(
        error.variable,
        'in the modules that there was time to search. Allow more time, or use --at with a line where it is in scope.',
      );
    const isRunning = (state.capture?.layout.frames.length ?? 0) > 0;
    throw new NotDefined(
      error.variable,
      isRunning
        ? 'in the paused frame, or in any module. Check its spelling, and use --at with a line where it is in scope.'
        : 'in any module. An idle process shows only the top-level variables that some function uses: for any other, use --at or --instances.',
    );
  }
}

async function inModules(
  state: ThreadState,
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
