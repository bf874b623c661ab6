import type { Element, Page, PageRow } from './page.js';

/** The selected row: each of its chains step by step, and what its memory consists of. */
export function detailsView({ element, byId, sizeText }: Page): (selected: PageRow) => void {
  const explanations = {
    holder: 'This memory is freed when the chain is cut.',
    shared: 'These hold the memory together. It is freed only when every chain is cut.',
    rest: 'The holders that are too small to be listed.',
    code: 'Source text, bytecode and compiled code. It grows while a program warms up.',
    node: "Node's own modules and their state.",
    v8: "The language's built-in objects, and V8's tables.",
  };

  const chainOf = ({ steps }: PageRow['holders'][number]): Element =>
    element(
      'ol',
      'steps',
      ...steps.map(({ text, place }) =>
        element('li', '', element('code', '', text), element('span', 'place', place)),
      ),
    );

  const figuresOf = ({ bytes, count, growthBytes, growthCount = 0 }: PageRow): string[] => [
    `${sizeText(bytes)} in ${count.toLocaleString('en-US')} objects`,
    ...(growthBytes === undefined
      ? []
      : [
          `Growth: ${sizeText(growthBytes, { signed: true })}, ${growthCount.toLocaleString('en-US', { signDisplay: 'exceptZero' })} objects`,
        ]),
  ];

  return (row) => {
    const portions = row.portions.map(({ name, bytes }) =>
      element('li', '', element('code', '', name), element('span', 'number', sizeText(bytes))),
    );
    byId('details').replaceChildren(
      element('h2', '', row.holders.map(({ text }) => text).join(' and ')),
      ...[...figuresOf(row), row.origin].map((text) => element('p', '', text)),
      element('p', 'hint', explanations[row.holders.length > 1 ? 'shared' : row.kind]),
      ...row.holders.filter(({ steps }) => steps.length > 0).map(chainOf),
      ...(row.hasMoreHolders ? [element('p', 'hint', 'It may have more holders than these.')] : []),
      ...(portions.length > 0 ? [element('h3', '', 'Made of'), element('ul', 'portions', ...portions)] : []),
    );
  };
}
