import { LIMITS } from '../../../src/limits.js';
import { HOME_GLOBAL_SLOT } from '../../../src/resolve/layout.js';
import { isProgramScript } from '../../debugger/scripts.js';
import type { ThreadSession } from '../../debugger/thread-session.js';
import type { ThreadState } from '../thread-state.js';
import { elementsOf, FIRST_BATCH, inspectAll, nextBatchSize, stageTimer } from './stage.js';

/**
 * Looks for the shortest ways from variables to these subjects, from the program's own variables first.
 * Gives what cut the search short, if anything did.
 */
export async function searchPaths(state: ThreadState, subjects: number[]): Promise<string | undefined> {
  const { session } = state;
  const { remote } = session;
  session.reportProgress({ stage: 'searching', message: 'Following properties' });
  const isOver = stageTimer(session);
  const budget = { privateHolders: LIMITS.privateHolders };
  let cut: string | undefined;
  await remote.ask('wantPaths', subjects);

  for (const isProgram of [true, false]) {
    await remote.work('startFrom', [
      ...stackSlots(state, isProgram),
      ...(await remote.ask('closureSlots', isProgram)),
    ]);
    for (let depth = 1; ; depth++) {
      if (!(await remote.work('walkLevel', null, [], isOver))) return 'ran out of time';
      let progress = await remote.ask('pathProgress', null);
      if (progress.missing > 0 && progress.withPrivateFields > 0) {
        await readPrivateFields(session, budget, isOver);
        progress = await remote.ask('pathProgress', null);
      }
      if (progress.missing === 0) return undefined;
      if (progress.isCut || progress.withPrivateFields > 0) cut = 'met more objects than it may visit';
      if (progress.next === 0) break;
      if (depth < LIMITS.pathDepth) continue;
      cut ??= `stops ${LIMITS.pathDepth} steps from a variable`;
      break;
    }
  }
  return cut;
}

function stackSlots({ capture, session }: ThreadState, isProgram: boolean): number[] {
  const slots = (capture?.layout.frames ?? []).flatMap(({ scriptId, scopes, thisSlot }) => {
    const listed = session.thread.scripts.listed.get(scriptId);
    if ((listed !== undefined && isProgramScript(listed)) !== isProgram) return [];
    return [...scopes.map(({ slot }) => slot), ...(thisSlot === null ? [] : [thisSlot])];
  });
  return [...new Set([...slots, HOME_GLOBAL_SLOT])];
}

/** No code outside a class can read its private fields, but the inspector can, an object at a time. */
async function readPrivateFields(
  session: ThreadSession,
  budget: { privateHolders: number },
  isOver: () => boolean,
): Promise<void> {
  const { remote } = session;
  for (let size = FIRST_BATCH; size > 0 && budget.privateHolders > 0 && !isOver(); ) {
    size = await session.withTemporaryGroup(async (temporaryGroup) => {
      const holders = await elementsOf(
        session,
        await remote.fetch('nextWithPrivateFields', size, temporaryGroup),
      );
      const { replies, busyMs } = await inspectAll(session, holders);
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
        await remote.ask('addPrivateFields', part, handles);
      }
      budget.privateHolders -= holders.length;
      return holders.length < size ? 0 : nextBatchSize(size, busyMs);
    });
  }
}
