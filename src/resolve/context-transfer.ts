/**
 * A handle works only in the context that it was made in, and the protocol cannot carry one across. Node's
 * console gives every context the same `require`, so an object left for a moment on `node:inspector`, under
 * this key, can be picked up from any of them.
 */
export const TRANSFER_KEY = 'autoname.transfer';

/** To be evaluated with `includeCommandLineAPI`. */
export function transferExpression(key: string): string {
  return `require('node:inspector')['${key}']`;
}

export const OTHER_CONTEXT_WARNING = {
  code: 'other-context',
  message: 'A name may be missing: the variables of a vm context could not be searched.',
};
