import { expect, test } from 'vitest';
import { importedDeclaration } from '../../../dist/src/source/imports.js';
import { runSync } from '../../../dist/src/steps.js';
import { scriptAmong } from '../../support/builds-scripts.mjs';

const FILES = {
  '/p/db/pool.js': 'const other = 1;\nexport const pool = new Map();\nconst main = {};\nexport default main;',
  '/p/db/index.js':
    "export * from '../loop.js';\nexport * from './pool.js';\nexport { pool as renamed } from './pool.js';",
  '/p/loop.js': "export * from './db/index.js';",
  '/p/old.cjs': 'const first = {};\nconst table = {};\nmodule.exports = { table, made: new Map() };',
  '/p/whole.cjs': '\nconst everything = {};\nmodule.exports = everything;',
};

test.each([
  ["import { pool as it } from './db/pool.js'", '/p/db/pool.js:2'],
  ["import it from './db/pool.js'", '/p/db/pool.js:3'],
  ["import { pool as it } from './db'", '/p/db/pool.js:2'],
  ["import { renamed as it } from './loop.js'", '/p/db/pool.js:2'],
  ["import { pool as it } from '@/db/pool'", '/p/db/pool.js:2'],
  ["const { table: it } = require('./old.cjs')", '/p/old.cjs:2'],
  ["const it = require('./whole.cjs')", '/p/whole.cjs:2'],
  ["import it from './whole.cjs'", '/p/whole.cjs:2'],
  ["import * as it from './db/pool.js'", undefined],
  ["import { absent as it } from './loop.js'", undefined],
  ["import { made as it } from './old.cjs'", undefined],
  ["import { pool as it } from './not-loaded.js'", undefined],
])('`%s` stands for the declaration at %s', (statement, expected) => {
  const files = { ...FILES, '/p/app.js': statement };
  const loaded = {
    listed: () => Object.keys(files).map((url) => ({ scriptId: url, url, hasMap: false })),
    script: (path) => scriptAmong(files, path),
  };
  const script = loaded.script('/p/app.js');
  const declaration = script.declarationOf(script.generated.outline.top.variables.get('it'));
  const found = runSync(importedDeclaration(script, declaration, loaded));
  expect(found && `${found.path}:${found.line}`).toBe(expected);
});
