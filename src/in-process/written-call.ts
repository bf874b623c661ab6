import { AutonameError, messageOf } from '../errors.js';
import type { CallSite, Entry } from '../resolve/call-sites.js';
import { callAt } from '../resolve/passing.js';
import { isIndirect } from '../resolve/proof.js';
import { type Site, siteOf } from '../resolve/stack.js';
import { isInternal } from '../source/autoname-code.js';
import type { WrittenCall } from '../source/maps/authored-call.js';
import type { Argument } from '../source/outline/model.js';
import { callSites, isNative } from './call-sites.js';
import { scriptOfSite } from './scripts.js';

export function unknownCall(helper: string, why: string, cause?: unknown): AutonameError {
  return new AutonameError('call-site-unknown', `${helper}() cannot tell which call is meant: ${why}.`, {
    cause,
  });
}

/** Whether no code of the program made the call: a built-in such as `map`, or Node itself. */
export function isForeignCaller(site: CallSite): boolean {
  return isNative(site) || isInternal(site.getScriptNameOrSourceURL() ?? '');
}

/** The place in the program that a call site stands for; `null` in autoname's or a compiler's own code. */
export function placeOfSite(helper: string, site: CallSite): Site | null {
  let script: ReturnType<typeof scriptOfSite>;
  try {
    script = scriptOfSite(site);
  } catch (error) {
    throw unknownCall(
      helper,
      `no file matches the running code. ${messageOf(error).replace(/\.$/, '')}`,
      error,
    );
  }
  if (!script?.generated.outline) throw unknownCall(helper, 'the running code could not be read or parsed');
  return siteOf(script, site.getPosition());
}

const callsByPlace = new WeakMap<Site, WrittenCall | undefined>();

/** The call at a place, as its author wrote it; `undefined` if what runs there is not a call. */
export function writtenCallAt(helper: string, place: Site, isSuspended: boolean): WrittenCall | undefined {
  if (callsByPlace.has(place)) return callsByPlace.get(place);
  const found = callAt(place, isSuspended);
  const outline = place.script.generated.outline;
  if (!found && (isSuspended ? outline?.awaits.get(place.offset) : outline?.calls.has(place.offset))) {
    throw unknownCall(helper, 'the source map does not lead back to the call');
  }
  const written = found && (place.script.withTypes(found.running) ?? found.written);
  callsByPlace.set(place, written);
  return written;
}

export function textOf({ file }: WrittenCall, { start, end }: Argument): string {
  return file.text.slice(start, end);
}

/** The call of `entry` that is running now. `count` is the number of arguments that arrived. */
export function helperCall(helper: string, entry: Entry, count: number): WrittenCall {
  return helperCallAt(helper, callSites(entry, 1)[0], count);
}

/** The call of a helper at a call site, checked against the number of arguments that arrived. */
export function helperCallAt(helper: string, site: CallSite | undefined, count: number): WrittenCall {
  const place = site && !site.isAsync() && !isForeignCaller(site) ? placeOfSite(helper, site) : null;
  const written = place && writtenCallAt(helper, place, false);
  if (!written || written.call.isTagged)
    throw unknownCall(helper, 'it was used as a callback or a tag. Call it directly');
  const plain = written.call.arguments.filter(({ kind }) => kind !== 'spread').length;
  const fits = plain === count || (plain < count && plain < written.call.arguments.length);
  if (!fits || isIndirect(written.call))
    throw unknownCall(helper, 'it was called through call, apply or bind. Call it directly');
  return written;
}
