import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type BuildOptions, buildSync } from 'esbuild';
import { expect } from 'vitest';
import type { Target } from '../../dist/agent/api.js';
import { attach } from '../../dist/agent/index.js';
import type { Resolution } from '../../dist/src/results.js';
import { fixture, project, run } from './processes.mjs';

export const program = (name: string): string => fixture(`snapshot/${name}`);

/** Runs a program that writes a snapshot to its first argument. The file lasts until the test ends. */
export async function writeSnapshot(file: string, ...args: string[]): Promise<string> {
  const snapshot = join(project(), 'test.heapsnapshot');
  expect(await run([file, snapshot, ...args])).toMatchObject({ code: 0, stderr: '' });
  return snapshot;
}

export async function snapshotOf(file: string, ...args: string[]): Promise<Target> {
  return openSnapshot(await writeSnapshot(file, ...args), {});
}

export async function onlyInstance(target: Target, className: string): Promise<Resolution> {
  const { results } = await target.lookup({ instancesOf: className });
  expect(results).toHaveLength(1);
  return results[0] as Resolution;
}

export async function onlyValue(target: Target, expression: string): Promise<Resolution> {
  const { results } = await target.lookup({ expression });
  expect(results).toHaveLength(1);
  return results[0] as Resolution;
}

export const warning = (code: string, text = ''): unknown => ({
  code,
  message: expect.stringContaining(text),
});

export const openSnapshot = (snapshot, options) => attach({ snapshot, ...options });

/** The files of the program in test/fixtures/snapshot/shop, under src/. */
export function shopSources(): Record<string, string> {
  const names = readdirSync(program('shop'));
  return Object.fromEntries(
    names.map((name) => [`src/${name}`, readFileSync(program(`shop/${name}`), 'utf8')]),
  );
}

/** A snapshot records a script's first 1,024 characters, so with this before it the rest must come from the disk. */
export const LONG_COMMENT = `/*${' '.repeat(1100)}*/`;

/** Builds the sources of a folder into its dist/ with esbuild, and gives the entry's path. */
export function buildShop(folder: string, options: BuildOptions): string {
  const entryPoints = options.bundle ? ['src/main.ts'] : ['src/*.ts'];
  buildSync({
    absWorkingDir: folder,
    entryPoints,
    outdir: 'dist',
    platform: 'node',
    target: 'node20',
    banner: { js: LONG_COMMENT },
    ...options,
  });
  writeFileSync(
    join(folder, 'package.json'),
    JSON.stringify({ type: options.format === 'esm' ? 'module' : 'commonjs' }),
  );
  return join(folder, 'dist/main.js');
}

export const MINIFIED_BUNDLE = { bundle: true, minify: true, sourcemap: true };
