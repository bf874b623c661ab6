// Compiles src/ and agent/ into dist/.
import { spawnSync } from 'node:child_process';
import { appendFileSync, chmodSync, existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');
const require = createRequire(import.meta.url);

rmSync(dist, { recursive: true, force: true });
// The compiler reports on stdout, which `npm pack` callers read for the tarball's name.
const tsc = spawnSync(process.execPath, [require.resolve('typescript/bin/tsc'), '-p', root], {
  stdio: ['ignore', 2, 2],
});
if (tsc.status !== 0) process.exit(tsc.status ?? 1);

// The mark is how the resolver knows autoname's own frames once a bundler has renamed and moved them.
const { AUTONAME_MODULE_MARK } = require('../dist/src/source/autoname-code.js');
for (const file of readdirSync(join(dist, 'src'), { recursive: true })) {
  if (!file.endsWith('.js')) continue;
  appendFileSync(join(dist, 'src', file), `Object.defineProperty(exports, '${AUTONAME_MODULE_MARK}', {});\n`);
}

const command = join(root, require('../package.json').bin.autoname);
if (existsSync(command)) chmodSync(command, 0o755);
writeFileSync(join(dist, '.built'), '');
