/** What the call-site helpers need. */
import type { Entry } from '../resolve/call-sites.js';
import { callSites } from './call-sites.js';
import { isForeignCaller, placeOfSite, unknownCall } from './written-call.js';

export { enclosingCall } from './enclosing-call.js';
export { helperCall, textOf, unknownCall } from './written-call.js';

/** The name of the function that called `entry`, as its author wrote it. */
export function callerName(helper: string, entry: Entry): string | null {
  const [site] = callSites(entry, 1);
  const place = site && !site.isAsync() && !isForeignCaller(site) ? placeOfSite(helper, site) : null;
  if (!site || !place?.written.scope)
    throw unknownCall(helper, 'it was used as a callback. Call it directly');
  const { name } = place.written.scope.owner;
  // Only the running function knows what a computed key came to.
  return name === undefined ? (site.getFunctionName()?.replace(/^[gs]et /, '') ?? null) : name;
}
