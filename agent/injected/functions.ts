import type { Fingerprint, Fingerprints } from './fingerprints.js';
import type { Job, Limits } from './host.js';

/** The live closures that have one text. A group is known by its index in the list of all groups. */
export interface FunctionGroup extends Fingerprint {
  closureCount: number;
}

/** The live functions of the program's context. */
export interface LiveFunctions {
  /** Built-in and bound functions too. */
  all: unknown[];
  groups: { closures: unknown[]; fingerprint: Fingerprint; readCount: number }[];
}

/** Groups the live functions by their text, and hands out those whose scopes the agent wants to read. */
export function createFunctions(fingerprints: Fingerprints, limits: Limits) {
  const functions: LiveFunctions = { all: [], groups: [] };
  const { all, groups } = functions;
  /** The groups that have closures left to hand out, in turn. */
  let queue: LiveFunctions['groups'] = [];
  let position = 0;
  let perGroup = 0;
  let totalRead = 0;

  const wantedOf = ({ closures, readCount }: LiveFunctions['groups'][number]): number =>
    Math.max(0, Math.min(closures.length, perGroup) - readCount);

  return {
    functions,

    /** The handle is an array of objects, of which only the functions count. */
    *groupFunctions(_: null, [found]: unknown[]): Job {
      const objects = found as ArrayLike<unknown>;
      const byText = new Map<string, unknown[]>();
      for (let index = 0; index < objects.length; index++) {
        if (index % limits.stepsPerClockCheck === 0) yield;
        const candidate = objects[index];
        if (typeof candidate !== 'function') continue;
        all.push(candidate);
        const text = Function.prototype.toString.call(candidate);
        const known = byText.get(text);
        if (known) known.push(candidate);
        else if (text !== '' && !text.endsWith('{ [native code] }')) {
          const closures = [candidate];
          byText.set(text, closures);
          groups.push({ closures, fingerprint: fingerprints.of(text), readCount: 0 });
        }
      }
    },

    /** The groups as columns of numbers, which are several times quicker to send than objects. */
    functionGroups: (): Record<keyof FunctionGroup, number[]> => ({
      closureCount: groups.map(({ closures }) => closures.length),
      length: groups.map(({ fingerprint }) => fingerprint.length),
      windowHash: groups.map(({ fingerprint }) => fingerprint.windowHash),
      sampleHash: groups.map(({ fingerprint }) => fingerprint.sampleHash),
      ends: groups.map(({ fingerprint }) => fingerprint.ends),
    }),

    /** Lines up the unread closures of these groups, among the first `count` of each. */
    queueFunctions({ wanted, count }: { wanted: number[]; count: number }): number {
      perGroup = count;
      queue = wanted.flatMap((index) => groups[index] ?? []).filter((group) => wantedOf(group) > 0);
      position = 0;
      return queue.length;
    },

    /** Takes one closure of each group in turn, so that a search that is cut short has seen all the code. */
    nextFunctions(count: number): unknown[] {
      const batch: unknown[] = [];
      while (batch.length < count && queue.length > 0 && totalRead < limits.functions) {
        const group = queue[position++];
        if (group) {
          batch.push(group.closures[group.readCount++]);
          totalRead++;
        } else {
          queue = queue.filter((other) => wantedOf(other) > 0);
          position = 0;
        }
      }
      return batch;
    },

    functionsLeft: (): number => queue.reduce((sum, group) => sum + wantedOf(group), 0),
  };
}
