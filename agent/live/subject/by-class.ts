import { LIMITS } from '../../../src/limits.js';
import { isProgramScript } from '../../debugger/scripts.js';
import { counted, printable } from '../../report/path-text.js';
import type { ThreadState } from '../thread-state.js';
import { queryObjects } from '../wide/closures.js';
import { modulesNaming } from './in-modules.js';
import type { Subjects } from './subjects.js';

/** Every live instance of the classes with that name. */
export async function byClass(state: ThreadState, className: string): Promise<Subjects> {
  const { session, closures, warnings } = state;
  const { remote } = session;
  await remote.work('findClasses', className, [await closures.functions()]);
  const isCompiled = [...session.thread.scripts.listed.values()].some(
    (it) => it.hasMap && isProgramScript(it),
  );
  if (isCompiled || (await remote.ask('classCount', null)) === 0) {
    // A minifier or a bundler may have renamed the class, but the source map still knows its variable.
    const variables = (await modulesNaming(state, [className])).flat();
    await remote.ask(
      'addClassesAt',
      variables.map(({ access }) => access),
    );
  }
  const classes = await remote.ask('classCount', null);
  for (let index = 0; index < Math.min(classes, LIMITS.sameNameClasses); index++) {
    const objects = await queryObjects(session, await remote.fetch('classPrototype', index));
    await remote.work('addInstances', null, [objects]);
  }
  const { taken, beyondLimit } = await remote.ask('takeInstances', null);

  if (classes > LIMITS.sameNameClasses) {
    const message = `${classes} classes are called ${printable(className)}, and only ${LIMITS.sameNameClasses} were searched. --snapshot searches all.`;
    warnings.push({ code: 'search-cut', message });
  }
  if (beyondLimit > 0) {
    const message = `Only the first ${counted(taken)} instances were named and grouped. --snapshot does all.`;
    warnings.push({ code: 'search-cut', message });
  }
  if (taken > 0) await closures.gather();
  return { count: taken, beyondLimit, isClassMissing: classes === 0 };
}
