import type { Warning } from '../../src/results.js';
import { counted } from '../report/path-text.js';

/** A bundle may have hundreds of its own variables, whose warnings would push the answer off the screen. */
const SHOWN_GENERATED_NAMES = 3;
const GENERATED_NAME = /^(\S+) is a name in the generated code/;

/** The messages to print below `answer`. Many about generated names that are not in the answer become one. */
export function warningLines(warnings: readonly Warning[], answer: readonly string[]): string[] {
  const words = new Set(answer.join('\n').match(/[\p{ID_Continue}$]+/gu));
  const all = warnings.map(({ message }) => message);
  const kept = all.filter((message) => {
    const [, name] = GENERATED_NAME.exec(message) ?? [];
    return name === undefined || words.has(name);
  });
  const left = all.length - kept.length;
  if (left <= SHOWN_GENERATED_NAMES) return all;
  return [
    ...kept,
    `${counted(left)} names that are not shown here are those of generated code. --json lists them.`,
  ];
}
