import { LIMITS } from '../../../src/limits.js';
import { HOME_GLOBAL_SLOT } from '../../../src/resolve/layout.js';
import { isOwnScript } from '../../debugger/scripts.js';
import type { Visit } from '../../debugger/thread-session.js';
import type { Scene } from '../thread-state.js';
import { elementsOf, FIRST_BATCH, inspectAll, nextBatchSize, stageTimer } from './stage.js';

/**
 * Looks for the shortest ways from variables to these subjects, from the program's own variables first.
 * Gives what cut the search short, if anything did.
 */
export async function searchPaths(scene: Scene, subjects: number[]): Promise<string | undefined> {
  const { visit } = scene;
  const { bench } = visit;
  visit.tell({ stage: 'searching', message: 'Following properties' });
  const isOver = stageTimer(visit);
  const budget = { privateHolders: LIMITS.privateHolders };
  let cut: string | undefined;
  await bench.ask('wantPaths', subjects);

  for (const isOwn of [true, false]) {
    await bench.work('startFrom', [...stackSlots(scene, isOwn), ...(await bench.ask('closureSlots', isOwn))]);
    for (let depth = 1; ; depth++) {
      if (!(await bench.work('walkLevel', null, [], isOver))) return 'ran out of time';
      let progress = await bench.ask('pathProgress', null);
      if (progress.missing > 0 && progress.secretive > 0) {
        await readPrivateFields(visit, budget, isOver);
        progress = await bench.ask('pathProgress', null);
      }
      if (progress.missing === 0) return undefined;
      if (progress.isCut || progress.secretive > 0) cut = 'met more objects than it may visit';
      if (progress.next === 0) break;
      if (depth < LIMITS.pathDepth) continue;
      cut ??= `stops ${LIMITS.pathDepth} steps from a variable`;
      break;
    }
  }
  return cut;
}

function stackSlots({ capture, visit }: Scene, isOwn: boolean): number[] {
  const slots = (capture?.layout.frames ?? []).flatMap(({ scriptId, scopes, thisSlot }) => {
    const listed = visit.thread.scripts.listed.get(scriptId);
    if ((listed !== undefined && isOwnScript(listed)) !== isOwn) return [];
    return [...scopes.map(({ slot }) => slot), ...(thisSlot === null ? [] : [thisSlot])];
  });
  return [...new Set([...slots, HOME_GLOBAL_SLOT])];
}

/** No code outside a class can read its private fields, but the inspector can, an object at a time. */
async function readPrivateFields(
  visit: Visit,
  budget: { privateHolders: number },
  isOver: () => boolean,
): Promise<void> {
  const { bench } = visit;
  for (let size = FIRST_BATCH; size > 0 && budget.privateHolders > 0 && !isOver(); ) {
    size = await visit.withScratch(async (scratch) => {
      const holders = await elementsOf(visit, await bench.fetch('nextSecretive', size, scratch));
      const { replies, busyMs } = await inspectAll(visit, holders);
      const fields = replies.flatMap(({ privateProperties = [] }, holder) =>
        privateProperties.flatMap(({ name, value }) =>
          value?.objectId === undefined || value.type === 'symbol'
            ? []
            : { holder, key: name, objectId: value.objectId },
        ),
      );
      for (let from = 0; from < fields.length; from += LIMITS.handlesPerCall) {
        const part = fields.slice(from, from + LIMITS.handlesPerCall);
        const handles = part.map(({ objectId }) => objectId);
        await bench.ask('addPrivateFields', part, handles);
      }
      budget.privateHolders -= holders.length;
      return holders.length < size ? 0 : nextBatchSize(size, busyMs);
    });
  }
}
