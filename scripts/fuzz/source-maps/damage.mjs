// The ways in which the fuzzer damages a map. Each arbitrary gives a function from a map to the text of its file.
import fc from 'fast-check';

const oddValue = fc.oneof(
  fc.constantFrom(
    null,
    -1,
    0.5,
    2 ** 31,
    2 ** 53,
    1e308,
    '',
    '\0',
    [],
    [null],
    [[]],
    {},
    { length: 2 ** 32 - 1 },
  ),
  fc.constantFrom('file://%', 'webpack://', 'webpack:///../../..', 'http://[', '%E0%A4%A', 'C:\\a', '\ud800'),
  fc.jsonValue({ maxDepth: 2 }),
);
const field = fc.constantFrom(
  'version',
  'sources',
  'sourcesContent',
  'names',
  'mappings',
  'sourceRoot',
  'sections',
  'debugId',
  'ignoreList',
);
const mappingText = fc.oneof(
  fc.string({ unit: fc.constantFrom(...'ACDEgh9+/,;!é'), maxLength: 12 }),
  fc.constantFrom('+/////D', '//////////////B', 'g'.repeat(500), ';'.repeat(5000), ',A'.repeat(100_000)),
);
const hugeOrSmall = fc.oneof(fc.nat(3), fc.constantFrom(-1, 2 ** 31, 2 ** 40, 0.5, null));
const spliced = (text, at, removed, added) => {
  const index = at % (text.length + 1);
  return text.slice(0, index) + added + text.slice(index + removed);
};
const json = JSON.stringify;

export const damage = fc.oneof(
  fc.nat().map((at) => (map) => spliced(json(map), at, Number.POSITIVE_INFINITY, '')),
  fc.tuple(fc.nat(), fc.nat(20), fc.string()).map((edit) => (map) => spliced(json(map), ...edit)),
  fc.tuple(field, oddValue).map(
    ([key, value]) =>
      (map) =>
        json({ ...map, [key]: value }),
  ),
  fc.tuple(fc.constantFrom('sources', 'sourcesContent', 'names'), oddValue).map(
    ([key, value]) =>
      (map) =>
        json({ ...map, [key]: (map[key] ?? []).map(() => value) }),
  ),
  fc
    .tuple(fc.nat(), fc.nat(20), mappingText)
    .map((edit) => (map) => json({ ...map, mappings: spliced(map.mappings, ...edit) })),
  fc
    .tuple(fc.nat(), fc.nat(200), fc.string())
    .map((edit) => (map) => json({ ...map, sourcesContent: [spliced(map.sourcesContent[0], ...edit)] })),
  fc
    .array(fc.record({ line: hugeOrSmall, column: hugeOrSmall }), { maxLength: 4 })
    .map((offsets) => (map) => json({ version: 3, sections: offsets.map((offset) => ({ offset, map })) })),
  fc.constantFrom(2, 50, 20_000).map((depth) => (map) => {
    const opening = '{"version":3,"sections":[{"offset":{"line":0,"column":0},"map":';
    return opening.repeat(depth) + json(map) + '}]}'.repeat(depth);
  }),
  oddValue.map((value) => () => json(value)),
);
