// Programs for the fuzzer, and the compilers that make maps of them.
import { transformSync } from 'esbuild';
import { minify_sync } from 'terser';
import ts from 'typescript';

const STATEMENTS = [
  (n) => `const cache${n} = new Map([['key', ${n}]]);\nexports.cache${n} = cache${n};`,
  (n) =>
    `exports.load${n} = function (store${n}, id${n}) {\n  let hit${n} = store${n}.get(id${n});\n  if (!hit${n}) store${n}.set(id${n}, (hit${n} = {}));\n  return hit${n};\n};`,
  (n) =>
    `class Pool${n} {\n  take(conn${n}) {\n    return this.free.filter((other${n}) => other${n} !== conn${n});\n  }\n}\nexports.pool${n} = [new Pool${n}(), Pool${n}];`,
  (n) => `for (const row${n} of exports.rows) {\n  console.log(row${n}.name, 'row ${n}');\n}`,
  (n) =>
    `exports.run${n} = async (job${n}) => {\n  const done${n} = await job${n}.start();\n  return [done${n}, done${n}.code];\n};`,
];

/** One statement, whose variables all have the number in their names. */
export const statement = (kind, number) => STATEMENTS[kind % STATEMENTS.length](number);

/** Each gives `{ code, map }` for a source called app.js. */
export const COMPILERS = {
  esbuild(source) {
    const { code, map } = transformSync(source, {
      format: 'cjs',
      minify: true,
      sourcemap: true,
      sourcefile: 'app.js',
    });
    return { code, map: JSON.parse(map) };
  },
  terser(source) {
    const { code, map } = minify_sync(
      { 'app.js': source },
      { toplevel: true, sourceMap: { includeSources: true } },
    );
    return { code, map: JSON.parse(map) };
  },
  tsc(source) {
    const compilerOptions = { target: 'es2022', sourceMap: true, inlineSources: true };
    const { outputText, sourceMapText } = ts.transpileModule(source, { compilerOptions, fileName: 'app.ts' });
    return { code: outputText.replace(/\/\/# source.*/, ''), map: JSON.parse(sourceMapText) };
  },
};
