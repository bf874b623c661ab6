/** Loads the machinery on first use, so that importing autoname costs next to nothing. */

let identityEngine: typeof import('../local/by-identity.js') | undefined;
let callSiteEngine: typeof import('../local/by-call-site.js') | undefined;

export function identity(): typeof import('../local/by-identity.js') {
  identityEngine ??= require('../local/by-identity.js') as typeof import('../local/by-identity.js');
  return identityEngine;
}

export function callSite(): typeof import('../local/by-call-site.js') {
  callSiteEngine ??= require('../local/by-call-site.js') as typeof import('../local/by-call-site.js');
  return callSiteEngine;
}
