import { LIMITS } from '../limits.js';
import type { CallSite, Entry } from '../resolve/call-sites.js';
import { mayForward, sourceShowsCallee } from '../resolve/callee.js';
import { callAt, isIndirect } from '../resolve/passing.js';
import type { Site } from '../resolve/stack.js';
import type { WrittenCall } from '../source/maps/authored-call.js';
import { callSites } from './call-sites.js';
import { isForeignCaller, placeOfSite, unknownCall, writtenCallAt } from './written-call.js';

type Interest = 'arguments' | 'result';

/** The language calls these by itself, and V8 may then report the place of a call nearby. */
const IMPLICIT = new Set([undefined, 'next', 'return', 'then', 'toString', 'valueOf']);

/**
 * The call that started the function in which `entry` was called; `undefined` if no call in the program did,
 * as for a getter or a callback of `map`. For its result, that is the `new` behind any `super()` calls.
 */
export function enclosingCall(helper: string, entry: Entry, interest: Interest): WrittenCall | undefined {
  let sites = callSites(entry, 2);
  const siteAt = (index: number): CallSite | undefined => {
    if (index === 2 && sites.length === 2) sites = callSites(entry, LIMITS.constructorFrames);
    return sites[index];
  };

  const [first] = sites;
  const inside = first && !isForeignCaller(first) ? placeOfSite(helper, first) : null;
  const routine = inside?.written.scope?.owner;
  if (!inside || !routine || routine.kind === 'top' || routine.kind === 'accessor') return undefined;
  // A generator's body runs under `next()`, long after the call that made it.
  if (routine.isGenerator) throw unknownCall(helper, 'a generator has no link to the call that made it');

  // A field's initialiser is called by the constructor.
  for (let index = first?.getFunctionName() === '<instance_members_initializer>' ? 2 : 1; ; index++) {
    const site = siteAt(index);
    if (routine.isAsync && (!site || isForeignCaller(site)))
      return awaitingCall(helper, interest, inside, callSites(entry, 8).slice(1));
    if (!site || isForeignCaller(site)) return undefined;
    if (site.isAsync()) return awaitingCall(helper, interest, inside, [site]);
    const place = placeOfSite(helper, site);
    if (!place) throw unknownCall(helper, 'the caller is code that a compiler added');
    const written = writtenCallAt(helper, place, false);
    const isDefaultConstructor =
      !written && site.isConstructor() && place.script.generated.text.startsWith('class', place.offset);
    if (isDefaultConstructor || (interest === 'result' && written?.call.kind === 'super')) continue;
    const isImplicit =
      routine.kind !== 'initializer' &&
      IMPLICIT.has(routine.name as string | undefined) &&
      routine.name !== written?.call.calleeName;
    if (
      interest === 'arguments' &&
      written &&
      isIndirect(written.call) &&
      routine.name !== written.call.calleeName
    ) {
      throw unknownCall(helper, 'the function was called through call or apply');
    }
    return isImplicit && typeof written?.call.calleeName === 'string' ? undefined : written;
  }
}

/** After an `await` the caller is off the stack. V8 lists who awaits the result, who need not be the caller. */
function awaitingCall(
  helper: string,
  interest: Interest,
  inside: Site,
  below: readonly CallSite[],
): WrittenCall | undefined {
  const site = below.find((candidate) => candidate.isAsync() || !isForeignCaller(candidate));
  if (site && !site.isAsync()) return undefined;
  const place = site && !isForeignCaller(site) ? placeOfSite(helper, site) : null;
  const awaited = place && callAt(place, true)?.written;
  const routine = inside.written.scope?.owner;
  if (awaited && routine) {
    const callee = { file: inside.written.file, routine };
    const isCallee = sourceShowsCallee(awaited, callee) || routine.name === awaited.call.calleeName;
    // A promise that is passed on carries the same result, but belongs to a call with other arguments.
    if (isCallee && (interest === 'result' || !mayForward(callee, undefined)))
      return writtenCallAt(helper, place, true);
  }
  throw unknownCall(helper, 'the caller is gone after an await. Ask before the first await');
}
