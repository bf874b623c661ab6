// Reads compiled code and its map from memory, without running it.
import { fileURLToPath } from 'node:url';
import { Script } from '../../dist/src/source/script.js';
import { runSync } from '../../dist/src/steps.js';

/** The script at `path` among `files`, which has the text or the JSON of each file by its absolute path. */
export function scriptAmong(files, path) {
  const textOf = (content) => (typeof content === 'object' ? JSON.stringify(content) : (content ?? null));
  const pathOf = (url) => (/^file:\/\/\/(?!.*%2f)/i.test(url) ? fileURLToPath(url) : '');
  const readFiles = (urls) => urls.map((url) => textOf(files[pathOf(url)]));
  return runSync(
    Script.load({ url: path, hash: '', origin: { line: 0, column: 0 } }, files[path], readFiles),
  );
}

/** The calls and the declarations of a whole script, each by its position. */
export function wholeFacts({ generated: { outline } }) {
  outline.deferred?.readAll();
  return { calls: outline.known.callsByPosition, declarations: outline.known.declarations };
}

/** The script's variables in the order of its text, each as `name path:line`, or `null` if it is the compiler's own. */
export function authoredVariables(script) {
  return [...wholeFacts(script).declarations]
    .sort(([a], [b]) => a - b)
    .map(([, variable]) => script.declarationOf(variable))
    .map((found) => found && (found.isDisputed ? 'disputed' : `${found.name} ${found.path}:${found.line}`));
}
