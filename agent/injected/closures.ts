import type { ScopeType } from '../../src/resolve/layout.js';
import type { Host, Job, Limits, SearchState } from './host.js';
import type { ModuleCache } from './module-cache.js';

/** What the inspector lists under `[[Scopes]]`. */
type ScopeList = ArrayLike<{ description: string; object: Copy }>;

/** V8's copy of a scope's variables. */
type Copy = Record<string, unknown>;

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

/**
 * Keeps the scopes that live functions close over. V8 makes a new copy of a scope for each function, and does
 * not say which copies are of one scope. So a copy is dropped if a kept one has the same objects and symbols.
 */
export function createClosures(host: Host, { probe }: SearchState, modules: ModuleCache, limits: Limits) {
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
  const wideCopies = new Map<string, { names: string[]; identities: unknown[] }[]>();
  /** The slots that stand for a compiled module's scope, and have nothing but its `exports`. */
  const exportSlots = new Set<number>();
  let hits: ClosureHit[] = [];

  /** Only values with an identity count, since a counter may change between two copies of one scope. */
  const identityIn = (copy: Copy, name: string): unknown => {
    try {
      const value = copy[name];
      return typeof value === 'symbol' || Object(value) === value ? value : undefined;
    } catch {
      // From Node 22 on, reading a variable that has no value throws.
      return undefined;
    }
  };

  const withNewest = <T>(newest: T, earlier: T[] = []): T[] => [
    newest,
    ...earlier.slice(0, limits.comparedScopes - 1),
  ];

  const isNew = (shape: string, identities: unknown[]): boolean => {
    const byFirst = copies.get(shape) ?? new Map<unknown, unknown[][]>();
    copies.set(shape, byFirst);
    const first = identities.find((value) => value !== undefined);
    const alike = byFirst.get(first);
    if (alike?.some((other) => other.every((value, index) => value === identities[index]))) return false;
    byFirst.set(first, withNewest(identities, alike));
    return true;
  };

  /** Gives the scope's names, and keeps it if it is new. */
  const addScope = (
    origin: ChainOrigin,
    link: number,
    type: ScopeType,
    scope: ScopeList[number],
  ): string[] => {
    const { description, object } = scope;
    const label = `${type === 'script' ? '' : origin.scriptId} ${description}`;
    // Listing the names of a wide scope costs ten times as much as comparing its values.
    const repeated = wideCopies
      .get(label)
      ?.find(({ names, identities }) =>
        names.every((name, at) => identityIn(object, name) === identities[at]),
      );
    if (repeated) return repeated.names;

    // A `with` scope is the program's own object, and may have getters.
    const isLive = type === 'with';
    const names = isLive ? [] : Object.keys(object);
    const identities = isLive ? [object] : names.map((name) => identityIn(object, name));
    // Two small scopes of the source can look the same, so only one function's copies of those are compared.
    const isSmall = names.length <= limits.scopeSampleNames && type !== 'module' && type !== 'script';
    if (!isNew(`${label} ${isSmall ? `${origin.site} ${link}` : names}`, identities)) return names;
    const slot = probe().keep([{ kind: isLive ? 'live' : 'copy' }], [object]);
    kept.set(slot, { slot, site: origin.site, link, origin, names });
    if (names.length >= limits.wideScope && identities.some((value) => value !== undefined))
      wideCopies.set(label, withNewest({ names, identities }, wideCopies.get(label)));
    return names;
  };

  const addChain = (origin: ChainOrigin, list: ScopeList): void => {
    const chain: KeptScope['chain'] = [];
    for (let index = 0; index < list.length; index++) {
      const scope = list[index] as ScopeList[number];
      const type = TYPES[scope.description.replace(/ .*/s, '')];
      if (!type) continue;
      const names = addScope(origin, chain.length, type, scope);
      chain.push({ type, sample: names.slice(0, limits.scopeSampleNames) });
    }
    if (!chains.has(origin.site)) chains.set(origin.site, chain);
  };

  const describe = (slot: number): KeptScope => {
    const { site = 0, link = 0 } = kept.get(slot) ?? {};
    return { slot, site, link, chain: chains.get(site) ?? [] };
  };

  const exportHits = (slot: number, name: string, exports: object): ClosureHit[] => {
    const paths = Object.keys(exports).map((key) => [name, key]);
    const peeks = probe().peek(paths.map((path) => ({ slots: [slot], path })));
    return paths.map((path, index) => ({ slot, path, subject: peeks[index]?.subject ?? -1 }));
  };

  return {
    /** Each handle is the `[[Scopes]]` of a function. */
    addChains(origins: ChainOrigin[], lists: unknown[]): void {
      for (const [index, origin] of origins.entries()) addChain(origin, lists[index] as ScopeList);
    },

    /**
     * A compiler turns `export const a` into `exports.a`, which lives on even if no function closes over `exports`.
     * This keeps the exports of such files as if one did. `site` is the top of the file.
     */
    keepExports(files: (ChainOrigin & { file: string })[]): void {
      for (const { file, ...origin } of files) {
        const exports = modules.exportsOf(file);
        if (!exports || types.isProxy(exports) || !Object.hasOwn(exports, '__esModule')) continue;
        const slot = probe().keep([{ kind: 'copy' }], [{ __proto__: null, exports }]);
        kept.set(slot, { slot, site: origin.site, link: 0, origin, names: ['exports'] });
        chains.set(origin.site, [{ type: 'closure', sample: ['exports'] }]);
        exportSlots.add(slot);
      }
    },

    /** Looks for the subjects from `from` on. In `mapped` scripts, the exports of compiled modules count too. */
    *findInClosures({ from, mapped }: { from: number; mapped: string[] }): Job {
      const compiled = new Set(mapped);
      hits = [];
      for (const { slot, origin } of kept.values()) {
        yield;
        for (const [name, subject] of probe().scan(slot, slot + 1)[0]?.hits ?? []) {
          if (subject >= from && !exportSlots.has(slot)) hits.push({ slot, path: [name], subject });
        }
        for (const [name, value] of compiled.has(origin.scriptId) ? probe().objectsIn(slot) : []) {
          if (types.isProxy(value) || !Object.hasOwn(value, '__esModule')) continue;
          for (const hit of exportHits(slot, name, value)) if (hit.subject >= from) hits.push(hit);
          yield;
        }
      }
    },

    /** Hands out the next few hits of `findInClosures`, with their scopes. */
    nextClosureHits(count: number): { hits: ClosureHit[]; scopes: KeptScope[] } {
      const next = hits.splice(0, count);
      return { hits: next, scopes: [...new Set(next.map(({ slot }) => slot))].map(describe) };
    },

    /** One copy of each of a script's scopes. */
    scopesOfScript(scriptId: string): KeptScope[] {
      const found = [...kept.values()].filter(({ origin }) => origin.scriptId === scriptId);
      return [...new Map(found.map(({ site, link, slot }) => [`${site} ${link}`, slot])).values()].map(
        describe,
      );
    },

    /** The scripts that have a kept scope with one of these names. */
    scriptsNaming(wanted: string[]): string[] {
      const found = [...kept.values()].filter(({ names }) => wanted.some((name) => names.includes(name)));
      return [...new Set(found.map(({ origin }) => origin.scriptId))];
    },

    closureSlots: (isProgram: boolean): number[] =>
      [...kept.values()]
        .filter(({ slot, origin }) => origin.isProgram === isProgram && !exportSlots.has(slot))
        .map(({ slot }) => slot),
  };
}
