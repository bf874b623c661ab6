import { LIMITS } from '../../../src/limits.js';
import { closureCandidate } from '../../../src/resolve/candidates.js';
import { scriptWarning } from '../../../src/resolve/gaps.js';
import type { Candidate } from '../../../src/resolve/naming-rule.js';
import { declarationIn } from '../../../src/resolve/variable-matches.js';
import type { Warning } from '../../../src/results.js';
import type { Declaration } from '../../../src/source/maps/declarations.js';
import type { Script } from '../../../src/source/script.js';
import type { CapturedThread } from '../captured-thread.js';
import type { PlacedScope } from './sites.js';

/** A variable on no stack, and what may be wrong with its name. */
export interface OffStack {
  candidate: Candidate;
  warning: Warning | undefined;
  /** It is set until the candidate has been given its `importedFrom`, which only listed objects need. */
  declaredIn?: { script: Script; declaration: Declaration } | undefined;
}

/** The variables of the kept closures that hold each subject from `from` on. */
export async function closureVariables(
  { session, closures }: CapturedThread,
  from: number,
): Promise<Map<number, OffStack[]>> {
  const { listed } = session.thread.scripts;
  const mapped = [...closures.sites.scriptIds].filter((scriptId) => listed.get(scriptId)?.hasMap);
  await session.remote.work('findInClosures', { from, mapped });
  // A leak of closures has one variable of the source in thousands of scopes.
  const known = new Map<string, OffStack[]>();
  const found = new Map<number, OffStack[]>();
  for (let isLast = false; !isLast; ) {
    const { hits, scopes } = await session.remote.ask('nextClosureHits', LIMITS.hitsPerReply);
    const bySlot = new Map(scopes.map((scope) => [scope.slot, scope]));
    isLast = hits.length < LIMITS.hitsPerReply;
    for (const { slot, path, subject } of hits) {
      const scope = bySlot.get(slot);
      const key = `${scope?.site} ${scope?.link} ${path}`;
      let variables = known.get(key);
      if (!variables) {
        const placed = scope && (await closures.sites.place(scope));
        variables = placed ? variablesAt(placed, path) : [];
        known.set(key, variables);
      }
      const earlier = found.get(subject) ?? [];
      const fresh = variables.filter((variable) => !earlier.includes(variable));
      if (fresh.length > 0) found.set(subject, earlier.concat(fresh));
    }
  }
  return found;
}

export function offStack(scope: PlacedScope, name: string, declaration: Declaration | undefined): OffStack {
  const { script, type, source, active } = scope;
  const offset = declaration?.file === script?.generated ? declaration?.variable.start : undefined;
  const file = type === 'script' ? null : (script?.generated.path ?? null);
  return {
    candidate: closureCandidate({ name, declaration, type, source, file }, active),
    warning: script ? scriptWarning(script, declaration?.isDisputed, offset) : undefined,
    declaredIn: script && declaration ? { script, declaration } : undefined,
  };
}

function variablesAt(scope: PlacedScope, [name = '', key]: readonly string[]): OffStack[] {
  const { script, source } = scope;
  if (!script) return key === undefined ? [offStack(scope, name, undefined)] : [];
  if (source && script.isAutonameCode(source.start)) return [];
  const holder = source?.variables?.get(name);
  const mayStandIn = holder !== undefined || name === 'exports';
  const standIns = (mayStandIn ? script.standInsAt(holder, key) : []).map((found) =>
    offStack(scope, found.name, found),
  );
  const declared = key === undefined ? declarationIn(script, source, name) : null;
  return declared === null ? standIns : [offStack(scope, declared?.name ?? name, declared), ...standIns];
}
