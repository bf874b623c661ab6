import { builtin } from '../builtins.js';
import { type CallSite, callSitesIn, type Entry, type Realm } from '../resolve/call-sites.js';
import { OWN_SCHEME } from '../source/autoname-code.js';

let ownRealm: Realm | undefined;

export function callSites(entry: Entry, limit: number): CallSite[] {
  if (!ownRealm) {
    const vm = builtin('vm');
    // An ordinary global object is quicker, and Node reads `Error` from it for every stack.
    const context = vm.createContext(vm.constants?.DONT_CONTEXTIFY ?? {}, { name: 'autoname' });
    ownRealm = vm.runInContext('({ Error, Object })', context, `${OWN_SCHEME}call-sites`) as Realm;
  }
  return callSitesIn(ownRealm, limit, entry);
}

/** A built-in such as `forEach` has no line. */
export function isNative(site: CallSite): boolean {
  return site.getLineNumber() === null;
}
