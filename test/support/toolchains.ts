import { cpSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { minify } from 'terser';
import { expect } from 'vitest';
import { fixture, project, root, run } from './processes.mjs';

export const tool = (path) => join(root, 'node_modules', path);

/** A copy of the TypeScript fixture under `src/`, with autoname installed as a user has it. */
export function typescriptProject(type, files = {}) {
  const folder = project({ 'package.json': JSON.stringify({ type }), ...files });
  cpSync(fixture('typescript'), join(folder, 'src'), { recursive: true });
  const installed = join(folder, 'node_modules/autoname');
  rmSync(installed);
  for (const part of ['dist/src', 'package.json'])
    cpSync(join(root, part), join(installed, part), { recursive: true });
  for (const name of [
    'acorn',
    '@babel',
    '@jridgewell',
    '@sveltejs',
    '@types',
    '@vitest',
    'tsx',
    'vitest',
    'ts-jest',
    'typescript',
  ]) {
    symlinkSync(tool(name), join(folder, 'node_modules', name), 'junction');
  }
  return folder;
}

export async function succeed(args, cwd) {
  const ran = await run(args, { cwd });
  expect(ran.code, ran.stdout + ran.stderr).toBe(0);
  return ran;
}

export async function tsc(type, ...flags) {
  const folder = typescriptProject(type);
  const options = [
    '--module',
    'nodenext',
    '--target',
    'es2022',
    '--rewriteRelativeImportExtensions',
    '--noCheck',
  ];
  await succeed([tool('typescript/bin/tsc'), ...options, ...flags, '--outDir', 'out', 'src/main.ts'], folder);
  return { folder, args: ['out/main.js'] };
}

export async function esbuild(options) {
  const folder = typescriptProject(options.format === 'esm' ? 'module' : 'commonjs');
  const common = { bundle: true, platform: 'node', sourcemap: true, logLevel: 'silent' };
  await build({
    absWorkingDir: folder,
    entryPoints: ['src/main.ts'],
    outfile: 'out/main.js',
    ...common,
    ...options,
  });
  return { folder, args: ['out/main.js'] };
}

async function terser() {
  const built = await esbuild({ external: ['autoname'] });
  const file = join(built.folder, 'out/main.js');
  const sourceMap = {
    content: readFileSync(`${file}.map`, 'utf8'),
    url: 'main.js.map',
    includeSources: true,
  };
  const { code, map } = await minify(readFileSync(file, 'utf8'), { toplevel: true, sourceMap });
  writeFileSync(file, code);
  writeFileSync(`${file}.map`, map);
  return built;
}

const direct = (type, ...flags) => ({ folder: typescriptProject(type), args: [...flags, 'src/main.ts'] });

/** Each builds the fixture, and gives Node's arguments for running it. */
export const TOOLCHAINS = {
  'tsx, CommonJS': () => direct('commonjs', '--import', 'tsx'),
  'tsx, ESM': () => direct('module', '--import', 'tsx'),
  'tsc to CommonJS': () => tsc('commonjs', '--sourceMap'),
  'tsc to ESM, with inline maps': () => tsc('module', '--inlineSourceMap', '--inlineSources'),
  'esbuild, bundled': () => esbuild({ external: ['autoname'], format: 'esm' }),
  'esbuild, minified': () => esbuild({ external: ['autoname'], minify: true }),
  'esbuild, minified with autoname inside': () => esbuild({ minify: true }),
  'esbuild, minified ESM with autoname inside': () => esbuild({ minify: true, format: 'esm' }),
  terser,
  ...(process.features.typescript
    ? { "Node's type stripping": () => direct('module', '--no-warnings') }
    : {}),
};
