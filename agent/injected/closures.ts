import type { ScopeType } from '../../src/resolve/layout.js';
import type { Probe } from '../../src/resolve/probe.js';
import type { Host, Job, Limits } from './host.js';

/** What the inspector lists under `[[Scopes]]`. */
type ScopeList = ArrayLike<{ description: string; object: Record<string, unknown> }>;

/** Where a function is in the source. All closures of one function share a `site`, and so a chain of scopes. */
export interface ChainOrigin {
  site: number;
  scriptId: string;
  isProgram: boolean;
}

/** A scope that has been kept, and the function through which it was first seen. */
export interface KeptScope {
  slot: number;
  site: number;
  /** Its place in that function's chain. */
  link: number;
  chain: { type: ScopeType; sample: string[] }[];
}

export interface ClosureHit extends Pick<KeptScope, 'slot'> {
  /** The variable, then the property if it holds a compiled module's exports. */
  path: string[];
  subject: number;
}

/** Keeps the scopes that live functions close over, each once. */
export function createClosures(host: Host, probe: () => Probe, limits: Limits) {
  const SAMPLE = 12;
  /** Earlier copies that a new one is compared with, among those that begin alike. */
  const COMPARED = 4;
  const TYPES: Record<string, ScopeType> = {
    Local: 'local',
    Closure: 'closure',
    Block: 'block',
    Catch: 'catch',
    With: 'with',
    Module: 'module',
    Script: 'script',
    Eval: 'eval',
  };
  const { types } = host;
  const chains = new Map<number, KeptScope['chain']>();
  const kept = new Map<number, Omit<KeptScope, 'chain'> & { origin: ChainOrigin; names: string[] }>();
  const copies = new Map<string, Map<unknown, unknown[][]>>();
  const skipped = new Set<unknown>();
  let queue: unknown[] = [];
  let left = 0;

  /** Only objects count: a counter may change between two copies of one scope. */
  const objectsOf = (copy: Record<string, unknown>, names: string[]): unknown[] =>
    names.map((name) => {
      try {
        return Object(copy[name]) === copy[name] ? copy[name] : undefined;
      } catch {
        return undefined;
      }
    });

  const isNew = (shape: string, objects: unknown[]): boolean => {
    const byFirst = copies.get(shape) ?? new Map<unknown, unknown[][]>();
    copies.set(shape, byFirst);
    const first = objects.find((value) => value !== undefined);
    const alike = byFirst.get(first) ?? [];
    if (alike.some((other) => other.every((value, index) => value === objects[index]))) return false;
    byFirst.set(first, [objects, ...alike.slice(0, COMPARED - 1)]);
    return true;
  };

  const addChain = (origin: ChainOrigin, list: ScopeList, wide: number[]): void => {
    const chain: KeptScope['chain'] = [];
    for (let index = 0; index < list.length; index++) {
      const { description, object } = list[index] as ScopeList[number];
      const type = TYPES[description.replace(/ .*/s, '')];
      if (!type) continue;
      // A `with` scope is the program's own object, and may have getters.
      const isLive = type === 'with';
      const names = isLive ? [] : Object.keys(object);
      chain.push({ type, sample: names.slice(0, SAMPLE) });
      const shape = `${type === 'script' ? '' : origin.scriptId} ${description} ${names.length} ${names.slice(0, SAMPLE)}`;
      if (!isNew(shape, isLive ? [object] : objectsOf(object, names))) continue;
      const slot = probe().keep([{ kind: isLive ? 'live' : 'copy' }], [object]);
      kept.set(slot, { slot, site: origin.site, link: chain.length - 1, origin, names });
      if (names.length >= limits.wideScope) wide.push(slot);
    }
    if (!chains.has(origin.site)) chains.set(origin.site, chain);
  };

  const describe = (slot: number): KeptScope => {
    const { site = 0, link = 0 } = kept.get(slot) ?? {};
    return { slot, site, link, chain: chains.get(site) ?? [] };
  };

  const exportHits = (slot: number): ClosureHit[] =>
    probe()
      .objectsIn(slot)
      .filter(([, value]) => !types.isProxy(value) && Object.hasOwn(value, '__esModule'))
      .flatMap(([name, value]) => {
        const paths = Object.keys(value).map((key) => [name, key]);
        const peeks = probe().peek(paths.map((path) => ({ slots: [slot], path })));
        return paths.map((path, index) => ({ slot, path, subject: peeks[index]?.subject ?? -1 }));
      })
      .filter(({ subject }) => subject >= 0);

  return {
    /** Lines the functions up, one closure of each first, so that a search cut short has seen all the code. */
    *queueFunctions(_: null, [all]: unknown[]): Job {
      const functions = all as ArrayLike<unknown>;
      const counts = new Map<string, number>();
      const rounds: unknown[][] = [];
      for (let index = 0; index < functions.length; index++) {
        if (index % 256 === 0) yield;
        const candidate = functions[index];
        const text = typeof candidate === 'function' ? Function.prototype.toString.call(candidate) : '';
        if (text === '' || text.endsWith('{ [native code] }')) continue;
        const round = counts.get(text) ?? 0;
        counts.set(text, round + 1);
        left++;
        if (round >= limits.functions) continue;
        rounds[round] ??= [];
        rounds[round].push(candidate);
      }
      queue = rounds.flat().slice(0, limits.functions).reverse();
    },

    nextFunctions(count: number): unknown[] {
      const batch: unknown[] = [];
      for (; batch.length < count && queue.length > 0; left--) {
        const next = queue.pop();
        if (!skipped.has(next)) batch.push(next);
      }
      return batch;
    },

    functionsLeft: (): number => left,

    /** Gives the new scopes that are wide. */
    addChains(origins: ChainOrigin[], lists: unknown[]): KeptScope[] {
      const wide: number[] = [];
      for (const [index, origin] of origins.entries()) addChain(origin, lists[index] as ScopeList, wide);
      return wide.map(describe);
    },

    /** These variables hold functions that close over nothing that has not been kept. */
    skipFunctions({ slot, names }: { slot: number; names: string[] }): void {
      for (const name of names) skipped.add(probe().read({ slots: [slot], path: [name] })?.value);
    },

    /** The variables that hold subjects from `from` on, and their scopes. */
    closureHits({ from, mapped }: { from: number; mapped: string[] }): {
      hits: ClosureHit[];
      scopes: KeptScope[];
    } {
      const compiled = new Set(mapped);
      const hits = [...kept.values()]
        .flatMap(({ slot, origin }) => [
          ...(probe().scan(slot, slot + 1)[0]?.hits ?? []).map(([name, subject]) => ({
            slot,
            path: [name],
            subject,
          })),
          ...(compiled.has(origin.scriptId) ? exportHits(slot) : []),
        ])
        .filter(({ subject }) => subject >= from);
      return { hits, scopes: [...new Set(hits.map(({ slot }) => slot))].map(describe) };
    },

    /** The scripts that have a kept scope with one of these names. */
    scriptsNaming(wanted: string[]): string[] {
      const found = [...kept.values()].filter(({ names }) => wanted.some((name) => names.includes(name)));
      return [...new Set(found.map(({ origin }) => origin.scriptId))];
    },

    /** One copy of each of a script's scopes. */
    scopesOfScript(scriptId: string): KeptScope[] {
      const found = [...kept.values()].filter(({ origin }) => origin.scriptId === scriptId);
      return [...new Map(found.map(({ site, link, slot }) => [`${site} ${link}`, slot])).values()].map(
        describe,
      );
    },

    closureSlots: (isProgram: boolean): number[] =>
      [...kept.values()].filter(({ origin }) => origin.isProgram === isProgram).map(({ slot }) => slot),
  };
}
