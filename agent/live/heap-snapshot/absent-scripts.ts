import { LIMITS } from '../../../src/limits.js';
import { readFilesWith } from '../../../src/source/disk.js';
import type { ListedScript } from '../../../src/source/listed-script.js';
import { pathOfUrl } from '../../../src/source/source-file.js';
import { ignored, traceIgnored } from '../../../src/trace.js';
import type { TargetFiles } from '../../debugger/scripts.js';
import type { Thread } from '../../debugger/thread.js';
import type { HeapIndex } from '../../heap/heap-index.js';
import type { Sources } from '../../heap/scopes/sources.js';
import type { Deadline } from '../../protocol/deadline.js';
import { hasCode } from '../../protocol/failures.js';
import { type Load, runInTarget } from './run-in-target.js';

/**
 * A snapshot lacks the text of scripts. This asks the thread of which it was just taken for those of the program's own
 * that are not on this disk, as in a container or under tsx. Call it before the index is used.
 */
export async function readAbsentScripts(index: HeapIndex, thread: Thread, deadline: Deadline): Promise<void> {
  const { sources } = index.declarations;
  const wanted = sources.urlsNotOnDisk();
  if (wanted.size === 0) return;
  try {
    await deadline.race(thread.pauses.debugger.acquire());
    await readScripts(thread, deadline, listedAs(wanted, thread), sources);
  } catch (error) {
    // The snapshot still gives an answer, with a warning wherever its names are those of generated code.
    if (!hasCode(error, 'timeout', 'disconnected', 'target-exited', 'protocol-error', 'unsupported'))
      throw error;
    traceIgnored("reading a snapshot's scripts from the target", error);
  } finally {
    thread.pauses.debugger.release().catch(ignored('turning the debugger off'));
  }
}

/** A program may have compiled one text thousands of times, and it is listed once. */
function listedAs(urls: ReadonlySet<string>, { scripts }: Thread): ListedScript[] {
  const listed = [...scripts.listed.values()].filter(({ url }) => urls.has(pathOfUrl(url)));
  return [...new Map(listed.map((script) => [script.key, script])).values()];
}

async function readScripts(
  { channel, scripts }: Thread,
  deadline: Deadline,
  listed: readonly ListedScript[],
  sources: Sources,
): Promise<void> {
  const files: TargetFiles = {
    readFiles: async (urls) =>
      (await runInTarget(
        channel,
        deadline,
        readFiles,
        { urls, maxBytes: LIMITS.fileBytes },
        readFilesWith,
      )) ?? urls.map(() => null),
  };
  let chars = 0;
  for (let at = 0; at < listed.length && chars < LIMITS.snapshotLiveChars; at += LIMITS.snapshotLiveBatch) {
    const batch = listed.slice(at, at + LIMITS.snapshotLiveBatch);
    for (const script of await Promise.all(
      batch.map(({ scriptId }) => scripts.load(scriptId, files, deadline)),
    )) {
      if (script) sources.addFromProcess(script);
      chars += script?.size ?? 0;
    }
  }
}

/** Runs in the target. */
function readFiles(
  load: Load,
  { urls, maxBytes }: { urls: string[]; maxBytes: number },
  read: typeof readFilesWith,
): (string | null)[] {
  return read(load('node:fs'), load('node:url').fileURLToPath, maxBytes, urls);
}
