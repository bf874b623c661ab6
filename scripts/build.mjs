// Compiles src/ and agent/ into dist/. The compiler does again only what has changed since the last build.
import { spawnSync } from 'node:child_process';
import {
  appendFileSync,
  chmodSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');
const require = createRequire(import.meta.url);

const buildInfo = join(root, '.cache/build.tsbuildinfo');
const outputs = () => (existsSync(dist) ? readdirSync(dist, { recursive: true }) : []);

// The compiler neither notices a missing output nor removes that of a source which is gone.
if (!existsSync(join(dist, '.built'))) rmSync(buildInfo, { force: true });
for (const file of outputs()) {
  const source = file.replace(/\.(?:d\.)?(m?)[jt]s$/, '.$1ts');
  if (!existsSync(join(root, source))) rmSync(join(dist, file), { recursive: true, force: true });
}

// The compiler reports on stdout, which `npm pack` callers read for the tarball's name.
const tsc = spawnSync(
  process.execPath,
  [require.resolve('typescript/bin/tsc'), '-p', root, '--incremental', '--tsBuildInfoFile', buildInfo],
  {
    stdio: ['ignore', 2, 2],
  },
);
if (tsc.status !== 0) process.exit(tsc.status ?? 1);

// The mark is how the resolver knows autoname's own frames once a bundler has renamed and moved them.
const { AUTONAME_MODULE_MARK } = require('../dist/src/source/autoname-code.js');
const mark = `Object.defineProperty(exports, '${AUTONAME_MODULE_MARK}', {});\n`;
for (const file of outputs().filter((name) => /^src.*\.js$/.test(name))) {
  if (!readFileSync(join(dist, file), 'utf8').endsWith(mark)) appendFileSync(join(dist, file), mark);
}

const command = join(root, require('../package.json').bin.autoname);
if (existsSync(command)) chmodSync(command, 0o755);
writeFileSync(join(dist, '.built'), '');
