import { prints } from '../../support/programs.js';

const COMPLEX = `class Complex { constructor(real, imag) { Object.assign(this, { real, imag, length: 9 }); } conjugate(by = 1) { return new Complex(this.real, -this.imag * by); } }
  const list = new IList([new Complex(1, 2), new Complex(3, 4)]);`;

prints(
  "passes unknown properties and calls on to its items, and Array's own members win",
  `${COMPLEX}
  out([list.real, list.conjugate(2).imag, list.real instanceof IList, Array.isArray(list), list.length, list.getattr('length')]);
  out([list.map(({ real }) => real), list.apply((item, by) => item.real * by, 10), new IList().real, list[5]]);`,
  [
    [[1, 3], [-4, -8], true, true, 2, [9, 9]],
    [[1, 3], [10, 30], [], null],
  ],
);

prints(
  'calls back after each change, and for the first items',
  `const seen = [], note = (what) => (list, item) => seen.push([what, item, list.length]);
  const list = new IList(new Set([1]), { onAppend: note('+'), onRemove: note('-') });
  list.append(2); list.remove(1);
  out([seen, list, typeof thrown(() => list.remove(7)), thrown(() => new IList([], { onAppend: 1 })), thrown(() => new IList(3))]);`,
  [
    [
      [
        ['+', 1, 1],
        ['+', 2, 2],
        ['-', 1, 1],
      ],
      [2],
      'string',
      'TypeError',
      'TypeError',
    ],
  ],
);

prints(
  'survives await, JSON.stringify and console.log',
  `${COMPLEX}
  const dates = new IList([new Date(0), Promise.resolve(1)]);
  (async () => out([(await dates) === dates, JSON.stringify(list.real), process.getBuiltinModule('node:util').inspect(list.real)]))();`,
  [[true, '[1,3]', 'IList(2) [ 1, 3 ]']],
);

prints(
  '`of` and `from` make lists',
  `out([IList.of(1), IList.of('a', 'b').toUpperCase(), IList.from({ length: 2 }, (_, index) => index), IList.from('ab') instanceof IList]);`,
  [[[1], ['A', 'B'], [0, 1], true]],
);
