import { LIMITS } from '../../../src/limits.js';
import { isOwnScript } from '../../debugger/scripts.js';
import { counted, printable } from '../../report/path-text.js';
import type { Scene } from '../thread-state.js';
import { queryObjects } from '../wide/closures.js';
import { modulesNaming } from './in-modules.js';
import type { Subjects } from './subjects.js';

/** Every live instance of the classes with that name. */
export async function byClass(scene: Scene, className: string): Promise<Subjects> {
  const { visit, closures, warnings } = scene;
  const { bench } = visit;
  await bench.work('findClasses', className, [await closures.functions()]);
  const isCompiled = [...visit.thread.scripts.listed.values()].some((it) => it.hasMap && isOwnScript(it));
  if (isCompiled || (await bench.ask('classCount', null)) === 0) {
    // A minifier or a bundler may have renamed the class, but the source map still knows its variable.
    const variables = (await modulesNaming(scene, [className])).flat();
    await bench.ask(
      'addClassesAt',
      variables.map(({ access }) => access),
    );
  }
  const classes = await bench.ask('classCount', null);
  for (let index = 0; index < Math.min(classes, LIMITS.namesakes); index++) {
    const objects = await queryObjects(visit, await bench.fetch('classPrototype', index));
    await bench.work('addInstances', null, [objects]);
  }
  const { taken, beyondLimit } = await bench.ask('takeInstances', null);

  if (classes > LIMITS.namesakes) {
    const message = `${classes} classes are called ${printable(className)}, and only ${LIMITS.namesakes} were searched. --snapshot searches all.`;
    warnings.push({ code: 'search-cut', message });
  }
  if (beyondLimit > 0) {
    const message = `Only the first ${counted(taken)} instances were named and grouped. --snapshot does all.`;
    warnings.push({ code: 'search-cut', message });
  }
  if (taken > 0) await closures.gather();
  return { count: taken, beyondLimit, isClassMissing: classes === 0 };
}
