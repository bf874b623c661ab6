// Installs and builds when needed, so that `npm start` and `npm test` work in a fresh clone.
import { execSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const changedAt = (path) => statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;
const run = (command) => execSync(command, { cwd: root, stdio: ['ignore', 2, 2] });

if (!changedAt('node_modules/typescript')) run('npm ci --include=dev');

const sources = ['src', 'agent'].flatMap((folder) =>
  readdirSync(join(root, folder), { recursive: true }).map((file) => join(folder, file)),
);
const isStale = sources.some((file) => changedAt(file) > changedAt('dist/.built'));
if (isStale && !process.argv.includes('--no-build')) run('npm run --silent build');
