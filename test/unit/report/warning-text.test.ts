import { expect, test } from 'vitest';
import { unmappedWarning } from '../../../agent/heap/scopes/source-warnings.js';
import { warningLines } from '../../../agent/render/warning-text.js';

const about = (...names) => names.map((name) => unmappedWarning({ file: '/out.js' }, name));
const messages = (warnings) => warnings.map(({ message }) => message);

test('warnings of many generated names become one, but for those in the answer', () => {
  const other = { code: 'limit', message: 'Listing 1 of 2 objects.' };
  expect(warningLines([other, ...about('a', 'b', '$c', 'd', 'e')], ['$c.items[...]  12'])).toEqual([
    ...messages([other, ...about('$c')]),
    '4 names that are not shown here are those of generated code. --json lists them.',
  ]);
});

test('a few are all printed', () => {
  expect(warningLines(about('a', 'b'), [])).toEqual(messages(about('a', 'b')));
});
