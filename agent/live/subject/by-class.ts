import { LIMITS } from '../../../src/limits.js';
import type { ListedScript } from '../../../src/source/listed-script.js';
import { isProgramScript } from '../../debugger/scripts.js';
import { counted, printable } from '../../report/path-text.js';
import type { CapturedThread } from '../captured-thread.js';
import { queuedClasses } from '../wide/classes.js';
import { forEachScript, type LiveFunctions, queryObjects } from '../wide/live-functions.js';
import { modulesNaming } from './in-modules.js';
import { mapWarnings } from './missing-name.js';
import type { Subjects } from './subjects.js';

/** Every live instance of the classes with that name, in the running code or in the author's source. */
export async function byClass(state: CapturedThread, className: string): Promise<Subjects> {
  const { session, closures, warnings } = state;
  const { remote } = session;
  const functions = await closures.functions({ wantsObjects: true });
  const isClassMissing = !(await findClasses(state, functions, className));
  if (isClassMissing) warnings.push(...(await mapWarnings(session)));

  const { allObjects } = functions;
  const walks = await remote.ask('chooseAncestors', allObjects !== undefined);
  const addInstances = async (objectId: string): Promise<void> => {
    await remote.work('addInstances', null, [objectId]);
    // In a snapshot for `deep`, the array would be one more holder of every object.
    await session.send('Runtime.releaseObject', { objectId });
  };
  if (allObjects !== undefined) await addInstances(allObjects);
  for (let index = 0; index < Math.min(walks, LIMITS.instanceWalks); index++)
    await addInstances(await queryObjects(session, await remote.fetch('ancestor', index)));
  await remote.work('takeInstances', null);
  const [count, { beyondLimit, classesWithInstances }] = await Promise.all([
    remote.ask('subjectCount', null),
    remote.ask('instanceCounts', null),
  ]);

  if (walks > LIMITS.instanceWalks) {
    const message = `${counted(walks)} classes called ${printable(className)} inherit nothing from Object, so each takes a walk of the heap. Only ${LIMITS.instanceWalks} were searched. --snapshot searches all.`;
    warnings.push({ code: 'search-cut', message });
  }
  if (beyondLimit > 0) {
    const message = `Only the first ${counted(count)} instances were named and grouped. --snapshot does all.`;
    warnings.push({ code: 'search-cut', message });
  }
  return { count, beyondLimit, isClassMissing, hasSeveralClasses: classesWithInstances > 1 };
}

/** Marks the wanted classes in the target, and gives whether there are any. */
async function findClasses(state: CapturedThread, functions: LiveFunctions, name: string): Promise<boolean> {
  const { remote, thread } = state.session;
  const hasAny = async (): Promise<boolean> => (await remote.ask('classCount', null)) > 0;
  const mapped = [...thread.scripts.listed.values()].filter(({ hasMap }) => hasMap);
  const compiled = mapped.filter(isProgramScript);

  await remote.work('findClasses', name);
  const isRenamed = await findRenamed(state, functions, name, compiled);
  const isFound = await hasAny();
  if (!isFound || (compiled.length > 0 && !isRenamed)) {
    // A class may be known only by the variable that holds it, as in `const Cache = makeClass()`.
    const modules = await modulesNaming(state, [name], { onlyProgram: isFound });
    await remote.ask(
      'addClassesAt',
      modules.flat().map(({ access }) => access),
    );
  }
  if (await hasAny()) return true;
  const dependencies = mapped.filter((script) => !isProgramScript(script));
  return findRenamed(state, functions, name, dependencies);
}

/** Marks the classes of these scripts that had the name before a minifier or a bundler changed it, if any. */
async function findRenamed(
  { session }: CapturedThread,
  functions: LiveFunctions,
  name: string,
  scripts: readonly ListedScript[],
): Promise<boolean> {
  const groups = await forEachScript(scripts, async (listed) => {
    const ranges = (await session.script(listed.scriptId))?.classesNamed(name) ?? [];
    const occurrences = ranges.length > 0 ? await functions.occurrencesIn(listed) : [];
    return occurrences
      .filter(({ group, offset }) =>
        ranges.some(({ start, end }) => start === offset && end - start === functions.group(group).length),
      )
      .map(({ group }) => group);
  });
  if (groups.flat().length === 0) return false;
  // Two minified classes can have the same text, so each function's place decides.
  const places = await session.remote.ask('queueGroups', [...new Set(groups.flat())]);
  const declarations = await queuedClasses(session, places, { onlyMapped: true });
  const wanted = places.filter((_, index) => declarations[index]?.name === name);
  await session.remote.ask('addQueuedClasses', wanted);
  return wanted.length > 0;
}
