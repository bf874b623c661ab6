import type { Protocol } from 'devtools-protocol';
import type { ThreadSession } from '../../debugger/thread-session.js';
import { inspectInBatches, internalProperty } from './stage.js';

/** Where a class is declared, in the author's terms if a map tells them. */
export interface ClassDeclaration {
  /** `undefined` if the source doesn't tell. */
  name: string | undefined;
  file: string | null;
  line: number;
}

/**
 * The declarations of the classes that are queued in the target, by their places in the queue. A built-in class has
 * none. With `onlyMapped`, neither has one whose script lacks a map, which saves parsing that script.
 */
export async function queuedClasses(
  session: ThreadSession,
  places: readonly number[],
  { onlyMapped = false } = {},
): Promise<(ClassDeclaration | undefined)[]> {
  if (places.every((place) => place < 0)) return places.map(() => undefined);
  const locations: (Protocol.Debugger.Location | undefined)[] = [];
  await inspectInBatches(session, 'nextQueued', ({ replies }) => {
    locations.push(...replies.map((reply) => internalProperty(reply, '[[FunctionLocation]]')?.value));
  });
  const declarations: (ClassDeclaration | undefined)[] = [];
  for (const location of locations) {
    const listed = location && session.thread.scripts.listed.get(location.scriptId);
    const isWanted = location && listed && (listed.hasMap || !onlyMapped);
    declarations.push(isWanted ? await declarationAt(session, location) : undefined);
  }
  return places.map((place) => declarations[place]);
}

async function declarationAt(
  session: ThreadSession,
  { scriptId, lineNumber, columnNumber = 0 }: Protocol.Debugger.Location,
): Promise<ClassDeclaration | undefined> {
  const script = await session.script(scriptId);
  const offset = script?.offsetOf({ line: lineNumber, column: columnNumber });
  if (!script || offset === undefined) return undefined;
  const written = script.functionAt(offset);
  if (written) return { name: script.map ? written.name : undefined, file: written.path, line: written.line };
  const { file, offset: at } = script.positionOf(offset) ?? { file: script.generated, offset };
  return { name: undefined, file: file.path, line: file.lines.numberOf(at) };
}

/** For each subject, what the author calls its class, where a source map tells that. */
export async function authoredClassNames(
  session: ThreadSession,
  subjects: number[],
): Promise<(string | undefined)[]> {
  if (![...session.thread.scripts.listed.values()].some(({ hasMap }) => hasMap)) return [];
  const places = await session.remote.ask('queueClasses', subjects);
  const classes = await queuedClasses(session, places, { onlyMapped: true });
  return subjects.map((_, index) => classes[2 * index]?.name ?? classes[2 * index + 1]?.name);
}
