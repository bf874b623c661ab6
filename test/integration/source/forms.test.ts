// The forms of a source map, read without running the code.
import { transformSync } from 'esbuild';
import { minify_sync } from 'terser';
import { describe, expect, test } from 'vitest';
import { authoredVariables, scriptAmong } from '../../support/builds-scripts.mjs';

const SOURCE = `const orderCache = new Map(), userCache = new Map();
class Pool {
  take(conn) {
    return this.free.filter((other) => other !== conn).length;
  }
}
module.exports = { orderCache, userCache, pools: [new Pool(), new Pool()], size: orderCache.size + userCache.size };
`;
const declaredIn = (path) =>
  ['orderCache :1', 'userCache :1', 'Pool :2', 'conn :3', 'other :4'].map((one) =>
    one.replace(':', `${path}:`),
  );

function minified(source = SOURCE, sourcefile = 'app.js') {
  const { code, map } = transformSync(source, { format: 'cjs', minify: true, sourcemap: true, sourcefile });
  return { code, map: JSON.parse(map) };
}
const { code, map } = minified();
const load = (changes, files = {}, text = `${code}//# sourceMappingURL=out.map`) =>
  scriptAmong(
    { '/p/dist/out.js': text, '/p/dist/out.map': { ...map, ...changes }, ...files },
    '/p/dist/out.js',
  );

describe('the comment that names the map', () => {
  const json = JSON.stringify({ ...map, file: "it's" });
  test.each([
    ['//@ sourceMappingURL=out.map'],
    ['//#sourceMappingURL=out.map'],
    ['//#\tsourceMappingURL=out.map  \r\n'],
    ['/*# sourceMappingURL=out.map */'],
    ['/*@ sourceMappingURL=out.map*/\n/* A licence. */'],
    ['//# sourceMappingURL=old.map\n//# sourceMappingURL=out.map\n//# sourceURL=other'],
    ['//# sourceMappingURL=out.map?v=3#part'],
    ['//# sourceMappingURL=%6Fut.map'],
    ['//# sourceMappingURL=/p/dist/out.map'],
    ['//# sourceMappingURL=file:///p/dist/out.map'],
    ['//# sourceMappingURL=100%25 #1.map'],
    [`//# sourceMappingURL=data:application/json,${encodeURIComponent(json)}`],
    [`//# sourceMappingURL=data:application/json;charset=utf-8;BASE64,${encodeURIComponent(btoa(json))}`],
  ])('may be %.70j', (comment) => {
    const script = load({}, { '/p/dist/100%25 #1.map': map }, code + comment);
    expect(authoredVariables(script)).toEqual(declaredIn('/p/dist/app.js'));
  });

  test.each([['x = "//# sourceMappingURL=out.map";'], ['x = `\n//# sourceMappingURL=out.map\n`;']])(
    'is not the text of the string in %j',
    (ending) => expect(load({}, {}, code + ending)).toMatchObject({ map: null, mapProblem: null }),
  );
});

describe('the path of a source', () => {
  const onDisk = { '/p/src/[id] é.js': SOURCE };
  test.each([
    ['percent-encoded', { sources: ['../src/%5Bid%5D%20%C3%A9.js'] }],
    ['under a sourceRoot', { sources: ['[id] é.js'], sourceRoot: '../src' }],
    ['a file: URL', { sources: ['file:///p/src/[id]%20%C3%A9.js'], sourceRoot: '../elsewhere' }],
    ["webpack's", { sources: ['webpack://@shop/api/./src/[id] é.js?1f3a'] }],
    ["webpack's, percent-encoded", { sources: ['webpack:///./src/%5Bid%5D%20%C3%A9.js'] }],
    ["Turbopack's", { sources: ['turbopack:///[project]/src/[id] é.js'] }],
  ])('may be %s', (_, changes) => {
    for (const sourcesContent of [map.sourcesContent, undefined])
      expect(authoredVariables(load({ ...changes, sourcesContent }, onDisk))).toEqual(
        declaredIn('/p/src/[id] é.js'),
      );
  });

  test("is from the project's folder if no folder has that very file", () => {
    const script = load({ sources: ['webpack://shop/./src/app.js'] }, { '/p/src/app.js': 'another();' });
    expect(authoredVariables(script)).toEqual(declaredIn('src/app.js'));
  });

  test("is in its package if the bundle is a dependency's", () => {
    const path = '/p/node_modules/@a/b/dist/out.js';
    const files = {
      [path]: `${code}//# sourceMappingURL=out.js.map`,
      [`${path}.map`]: { ...map, sources: ['webpack://b/./src/app.js'] },
    };
    expect(authoredVariables(scriptAmong(files, path))).toEqual(
      declaredIn('/p/node_modules/@a/b/src/app.js'),
    );
  });

  test('may be absolute in a module that webpack evaluates', () => {
    const url = 'webpack-internal:///(rsc)/./app.js';
    const inline = btoa(JSON.stringify({ ...map, sources: ['/p/app.js'] }));
    const files = { [url]: `${code}//# sourceMappingURL=data:application/json;base64,${inline}` };
    expect(authoredVariables(scriptAmong(files, url))).toEqual(declaredIn('/p/app.js'));
  });

  test('may be null', () => {
    expect(authoredVariables(load({ sources: [null] }))).toEqual(declaredIn('(unnamed source)'));
  });

  test("of the bundler's own code gives no names", () => {
    expect(new Set(authoredVariables(load({ sources: ['webpack://shop/webpack/bootstrap'] })))).toEqual(
      new Set([null]),
    );
  });
});

describe('a byte-order mark', () => {
  const marked = `\ufeff${SOURCE}`;
  test.each([
    ['that the map counts as a column', { ...minified(` ${SOURCE}`).map, sourcesContent: [marked] }],
    ['that the map does not count', { sourcesContent: [marked] }],
    ['as esbuild maps it', minified(marked).map],
    ['in a source on the disk', { ...minified(marked).map, sourcesContent: undefined }],
  ])('%s', (_, changes) => {
    expect(authoredVariables(load(changes, { '/p/dist/app.js': marked }))).toEqual(
      declaredIn('/p/dist/app.js'),
    );
  });

  test('before the script and before the map', () => {
    const script = load(
      {},
      { '/p/dist/out.map': `\ufeff${JSON.stringify(map)}` },
      `\ufeff${code}//# sourceMappingURL=out.map`,
    );
    expect(authoredVariables(script)).toEqual(declaredIn('/p/dist/app.js'));
  });
});

describe('a map', () => {
  test('that is wrong about one source still gives the names of another, and none of the first', () => {
    const other = minified(`console.log('first');\n${SOURCE}`, 'other.js');
    const sections = [map, other.map].map((part, line) => ({ offset: { line, column: 0 }, map: part }));
    const wrapped = `${code.trimEnd()}\n{${code.trimEnd()}}\n//# sourceMappingURL=out.map`;
    const script = load({}, { '/p/dist/out.map': { version: 3, sections } }, wrapped);
    expect(authoredVariables(script)).toEqual([
      ...declaredIn('/p/dist/app.js'),
      ...Array(5).fill('disputed'),
    ]);
    expect([script.mapProblemAt(4), script.mapProblemAt(code.length + 5)]).toEqual([null, 'is stale']);
  });

  test('with the debug id of another build is stale', () => {
    const text = `${code}//# debugId=aaaa-1111\n//# sourceMappingURL=out.map`;
    const problems = ['AAAA-1111', 'bbbb-2222'].map((debugId) => load({ debugId }, {}, text).mapProblem);
    expect(problems).toEqual([null, 'is stale']);
  });

  test('that gives only lines, and is then minified, gives every name', () => {
    const mappings = `AAAA${';AACA'.repeat(6)}`;
    const content = { version: 3, sources: ['app.js'], sourcesContent: [SOURCE], names: [], mappings };
    const output = minify_sync(SOURCE, {
      toplevel: true,
      sourceMap: { content, includeSources: true, url: 'out.map' },
    });
    const script = load(JSON.parse(output.map), {}, output.code);
    expect(authoredVariables(script)).toEqual(declaredIn('/p/dist/app.js'));
  });

  test.each([
    [{ sources: [], mappings: '' }, 'it has no mappings'],
    [{ mappings: 'AEAA' }, 'a mapping names a source that is not listed'],
    [{ names: { length: 2 ** 32 - 1 } }, 'its fields are not those of a source map'],
  ])('with %j is broken, and says why', (changes, why) => {
    expect(load(changes).mapProblem).toBe(`is broken (${why})`);
  });

  test('that claims a billion lines is refused before it is decoded', () => {
    const sections = [{ offset: { line: 1e9, column: 0 }, map }];
    expect(load({}, { '/p/dist/out.map': { version: 3, sections } }).mapProblem).toBe('is stale');
  });
});

test("a class that the minifier has left without a name is found by its author's", () => {
  const source =
    'class Pool {\n  take(conn) { return conn; }\n}\nclass Other { drop() {} }\nmodule.exports = [new Pool(), new Other()];';
  const output = minify_sync(
    { 'app.js': source },
    { toplevel: true, sourceMap: { includeSources: true, url: 'out.map' } },
  );
  const script = load(JSON.parse(output.map), {}, output.code);
  const found = script.classesNamed('Pool');
  expect(found.map(({ start, end }) => output.code.slice(start, end))).toEqual([
    expect.stringMatching(/^class\{take.*\}$/),
  ]);
  expect(script.functionAt(found[0].start)).toEqual({ name: 'Pool', path: '/p/dist/app.js', line: 1 });
});
