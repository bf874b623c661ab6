// Installs the programs that tests and benchmarks run beside autoname. They are kept in .cache/.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const CACHE = fileURLToPath(new URL('../.cache', import.meta.url));
const TO_STDERR = { stdio: ['ignore', 2, 2] };

/** The path of a file or folder in an npm package. The package's install scripts are not run. */
export function fromNpm(name, version, path) {
  const folder = join(CACHE, `${name.replace(/^@.*\//, '')}-${version}`);
  const wanted = join(folder, 'node_modules', name, path);
  if (existsSync(wanted)) return wanted;
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{}');
  const flags = ['--no-audit', '--no-fund', '--ignore-scripts', '--loglevel=error'];
  execFileSync('npm', ['install', ...flags, `${name}@${version}`], { cwd: folder, ...TO_STDERR });
  return wanted;
}

/** The path of a file in a package of conda-forge; `undefined` if this machine has no micromamba to install it. */
export function fromCondaForge(name, version, path) {
  const folder = join(CACHE, `conda-${name}-${version}`);
  const wanted = join(folder, path);
  if (existsSync(wanted)) return wanted;
  if (spawnSync('micromamba', ['--version']).error) return undefined;
  const flags = ['--quiet', '--yes', '--override-channels', '--channel', 'conda-forge', '--prefix', folder];
  execFileSync('micromamba', ['create', ...flags, `${name}=${version}`], TO_STDERR);
  return wanted;
}
