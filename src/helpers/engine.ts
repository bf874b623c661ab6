/** Loads the machinery on first use, so that importing autoname costs next to nothing. */

let identityEngine: typeof import('../in-process/by-identity.js') | undefined;
let callSiteEngine: typeof import('../in-process/by-call-site.js') | undefined;

export function identity(): typeof import('../in-process/by-identity.js') {
  identityEngine ??= require('../in-process/by-identity.js') as typeof import('../in-process/by-identity.js');
  return identityEngine;
}

export function callSite(): typeof import('../in-process/by-call-site.js') {
  callSiteEngine ??=
    require('../in-process/by-call-site.js') as typeof import('../in-process/by-call-site.js');
  return callSiteEngine;
}
