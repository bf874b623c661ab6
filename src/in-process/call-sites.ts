import { builtin } from '../builtins.js';
import { type CallSite, callSitesIn, type Entry, type Realm } from '../resolve/call-sites.js';
import { AUTONAME_SCHEME } from '../source/autoname-code.js';

let autonameRealm: Realm | undefined;

export function callSites(entry: Entry, limit: number): CallSite[] {
  if (!autonameRealm) {
    const vm = builtin('vm');
    // An ordinary global object is quicker, and Node reads `Error` from it for every stack.
    const context = vm.createContext(vm.constants?.DONT_CONTEXTIFY ?? {}, { name: 'autoname' });
    autonameRealm = vm.runInContext('({ Error, Object })', context, `${AUTONAME_SCHEME}call-sites`) as Realm;
  }
  return callSitesIn(autonameRealm, limit, entry);
}

/** A built-in such as `forEach` has no line. */
export function isNative(site: CallSite): boolean {
  return site.getLineNumber() === null;
}
