import { LIMITS } from '../../../src/limits.js';
import { HOME_GLOBAL_SLOT } from '../../../src/resolve/layout.js';
import { isDependency } from '../../../src/source/paths.js';
import { isProgramScript } from '../../debugger/scripts.js';
import type { CapturedThread } from '../captured-thread.js';
import { type Inspection, inspectInBatches, stageTimer } from './stage.js';

/** Looks for the shortest ways from variables to subjects. An object that has been followed is not followed again. */
export class PathSearch {
  /** What cut the search short, if anything did. It follows "the search". */
  cut: string | undefined;
  readonly #state: CapturedThread;
  #privateHoldersLeft: number = LIMITS.privateHolders;
  #isOutOfTime = false;

  constructor(state: CapturedThread) {
    this.#state = state;
  }

  /** Starts from the variables of the program or of its dependencies, and then from what their files export. */
  async search(subjects: number[], isProgram: boolean): Promise<void> {
    const { session } = this.#state;
    const { remote } = session;
    if (this.#isOutOfTime) return;
    session.reportProgress({ stage: 'searching', message: 'Following properties' });
    const isOver = stageTimer(session);
    await remote.ask('wantPaths', subjects);
    if ((await remote.ask('pathProgress', null)).missing === 0) return;
    await remote.work('startFrom', [
      ...stackSlots(this.#state, isProgram),
      ...(await remote.ask('closureSlots', isProgram)),
    ]);
    if (await this.#walk(isOver)) return;
    const files = await remote.ask('moduleFiles', null);
    await remote.work(
      'startFromExports',
      files.filter((file) => isDependency(file) !== isProgram),
    );
    await this.#walk(isOver);
  }

  /** Gives whether the search is over, because every subject has a path or the time is up. */
  async #walk(isOver: () => boolean): Promise<boolean> {
    const { remote } = this.#state.session;
    for (let depth = 1; ; depth++) {
      if (!(await remote.work('walkLevel', null, [], isOver))) {
        this.cut = 'ran out of time';
        this.#isOutOfTime = true;
        return true;
      }
      let progress = await remote.ask('pathProgress', null);
      if (progress.missing > 0 && progress.withPrivateFields > 0) {
        await this.#readPrivateFields(isOver);
        progress = await remote.ask('pathProgress', null);
      }
      if (progress.missing === 0) return true;
      if (progress.isCut || progress.withPrivateFields > 0) this.cut = 'met more objects than it may follow';
      if (progress.next === 0) return false;
      if (depth < LIMITS.pathDepth) continue;
      this.cut ??= `stops ${LIMITS.pathDepth} steps from a variable`;
      return false;
    }
  }

  /** No code outside a class can read its private fields, but the inspector can, an object at a time. */
  #readPrivateFields(isOver: () => boolean): Promise<void> {
    const { session } = this.#state;
    const addFields = async ({ replies }: Inspection): Promise<void> => {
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
        await session.remote.ask('addPrivateFields', part, handles);
      }
      this.#privateHoldersLeft -= replies.length;
    };
    const mustStop = (): boolean => this.#privateHoldersLeft <= 0 || isOver();
    return inspectInBatches(session, 'nextWithPrivateFields', addFields, mustStop);
  }
}

function stackSlots({ capture, session }: CapturedThread, isProgram: boolean): number[] {
  const slots = (capture?.layout.frames ?? []).flatMap(({ scriptId, scopes, thisSlot }) => {
    const listed = session.thread.scripts.listed.get(scriptId);
    if ((listed !== undefined && isProgramScript(listed)) !== isProgram) return [];
    return [...scopes.map(({ slot }) => slot), ...(thisSlot === null ? [] : [thisSlot])];
  });
  return [...new Set([...slots, HOME_GLOBAL_SLOT])];
}
