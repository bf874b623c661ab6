/**
 * The build ends each module of src/ with `Object.defineProperty(exports, <mark>, {})`. Bundlers wrap a
 * CommonJS module in a function and minifiers keep strings, so the function that holds this statement is
 * autoname's own code wherever it ends up.
 */
export const AUTONAME_MODULE_MARK = '__autonameModule';

/** The start of the URL of every script that autoname itself compiles in a program. */
export const AUTONAME_SCHEME = 'autoname:';

/**
 * Of the script in which a look-up inside the program pauses. VS Code's debugger takes a '.cdp' script for one of
 * its own, and does not show a short pause in it.
 */
export const STOP_URL = `${AUTONAME_SCHEME}stop.cdp`;

/** Whether a script is Node's or one that autoname compiled, and so no part of the program. */
export function isInternal(url: string): boolean {
  return url.startsWith('node:') || url.startsWith(AUTONAME_SCHEME);
}

/**
 * As `isInternal`, for one of a thread's scripts. From Node 22 on, V8 never reports the few scripts that Node runs
 * before its own start-up, such as the one that delivers a `MessagePort`'s messages. Ids count up, so theirs are the
 * lowest.
 */
export function isInternalScript(listed: ReadonlyMap<string, { url: string }>, scriptId: string): boolean {
  const script = listed.get(scriptId);
  if (script) return isInternal(script.url);
  return listed.size > 0 && [...listed.keys()].every((id) => Number(scriptId) < Number(id));
}

/** Of the thread that a look-up inside the program may start. */
export const WATCHDOG_NAME = 'autoname watchdog';
