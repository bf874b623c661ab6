import { LIMITS } from '../../limits.js';
import { AUTONAME_SCHEME } from '../../source/autoname-code.js';

/*
 * V8 tells every connected debugger of a pause inside the program. VS Code's debugger handles `Debugger.paused` over
 * several promise steps, so if `Debugger.resumed` comes in the same read of its socket, it sees the two in the
 * wrong order and shows "paused" for good. An event that is longer than any read keeps them apart.
 *
 * That event is the report of a tiny script, which has the name of the function that compiled it. A long name
 * costs nothing afterwards, whereas V8 would keep a long script for as long as the debugger stays.
 */

/** VS Code's debugger takes a '.cdp' script for one of its own, and does not list it. */
const SOURCE_URL = `//# sourceURL=${AUTONAME_SCHEME}padding.cdp`;

/** The parameters of a `Runtime.evaluate` to send in the pause, before its resume. */
export const PADDING = {
  expression: `((name) => ({ [name]: () => (0, eval)('${SOURCE_URL}') })[name]())(' '.repeat(${LIMITS.socketReadBytes}))\n${SOURCE_URL}`,
  disableBreaks: true,
  silent: true,
};
