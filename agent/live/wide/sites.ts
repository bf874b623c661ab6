import { alignScopes } from '../../../src/resolve/alignment.js';
import type { ScopeType } from '../../../src/resolve/layout.js';
import type { ZeroBased } from '../../../src/source/lines.js';
import { type Routine, type Scope, scopeAt } from '../../../src/source/outline/model.js';
import type { Script } from '../../../src/source/script.js';
import type { ThreadSession } from '../../debugger/thread-session.js';
import type { KeptScope } from '../../injected/closures.js';

/** Where a function starts, where a suspended one waits, or the top of a script. */
export interface FunctionSite {
  scriptId: string;
  place: ZeroBased;
  kind: 'function' | 'suspended' | 'top';
}

/** A kept scope, joined to the source. */
export interface PlacedScope {
  slot: number;
  type: ScopeType;
  script: Script | null;
  /** Of the running code. */
  source: Scope | null;
  /** The suspended function whose chain it is in. */
  active: Routine | undefined;
}

/** Numbers the places that chains of scopes come from, and finds those scopes in the source. */
export class Sites {
  readonly #session: ThreadSession;
  readonly #numbers = new Map<string, number>();
  readonly #sites: (FunctionSite & { alignment?: ReturnType<typeof alignScopes> })[] = [];

  constructor(session: ThreadSession) {
    this.#session = session;
  }

  numberOf(site: FunctionSite): number {
    const key = `${site.scriptId} ${site.place.line} ${site.place.column} ${site.kind}`;
    const number = this.#numbers.get(key) ?? this.#sites.push(site) - 1;
    this.#numbers.set(key, number);
    return number;
  }

  get scriptIds(): Set<string> {
    return new Set(this.#sites.map(({ scriptId }) => scriptId));
  }

  /** `undefined` for a copy that the program no longer uses. */
  async place({ slot, site: number, link, chain }: KeptScope): Promise<PlacedScope | undefined> {
    const site = this.#sites[number];
    const type = chain[link]?.type;
    if (!site || !type) return undefined;
    const script = await this.#session.script(site.scriptId);
    const isSuspended = site.kind === 'suspended';
    const innermost = script && scopeAround(script, site);
    if (innermost) site.alignment ??= alignScopes(innermost, chain, isSuspended);
    const source = type === 'script' ? script?.generated.outline?.top : site.alignment?.[link];
    const active = isSuspended ? innermost?.owner : undefined;
    return source === 'stale' ? undefined : { slot, type, script, source: source ?? null, active };
  }
}

function scopeAround(script: Script, { place, kind }: FunctionSite): Scope | null {
  const { outline, text } = script.generated;
  const offset = script.offsetOf(place);
  if (!outline || offset === undefined) return null;
  if (kind === 'top') return outline.top;
  const scope = scopeAt(outline, offset);
  // V8 places a function that is no arrow at its first bracket, which is inside its own scope.
  const isInsideItself =
    kind === 'function' &&
    scope.kind === 'function' &&
    scope.owner.kind !== 'arrow' &&
    text.indexOf('(', scope.owner.start) === offset;
  return isInsideItself ? scope.parent : scope;
}
