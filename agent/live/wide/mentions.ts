import type { Script } from '../../../src/source/script.js';
import { identifierAt } from '../../../src/source/source-file.js';

/** Whether the text has one of the names as a whole word. It costs far less than a parse. */
export function hasWord(text: string, names: readonly string[]): boolean {
  return names.some((name) => {
    for (let at = text.indexOf(name); at >= 0 && name !== ''; at = text.indexOf(name, at + 1)) {
      const continuesAnother = at > 0 && identifierAt(text, at - 1) !== '';
      if (!continuesAnother && identifierAt(text, at) === name) return true;
    }
    return false;
  });
}

/** Whether the script or one of its sources may have one of the names. A source that we can't read may. */
export function mentionsAny({ generated, map }: Script, names: readonly string[]): boolean {
  return (
    hasWord(generated.text, names) ||
    (map?.sources.some(({ file }) => !file || hasWord(file.text, names)) ?? false)
  );
}
