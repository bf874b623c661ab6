// Builds the sample applications of test/fixtures/builds with real toolchains, under .cache/builds.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { fixture, root } from './processes.mjs';

const home = join(root, '.cache/builds');
const modules = join(home, 'node_modules');
const require = createRequire(join(home, 'package.json'));
const NEXT = join(modules, 'next/dist/bin/next');
const NEXT_ENV = { NEXT_TELEMETRY_DISABLED: '1', NODE_ENV: undefined };

const execute = (file, args, cwd, env) =>
  promisify(execFile)(file, args, { cwd, env: { ...process.env, ...env }, shell: file === 'npm' });

/** Installs the toolchains unless this lock file is installed already, and then this build of autoname. */
export async function installToolchains() {
  const lock = readFileSync(fixture('builds/package-lock.json'), 'utf8');
  const stamp = join(modules, '.installed');
  if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== lock) {
    mkdirSync(home, { recursive: true });
    for (const name of ['package.json', 'package-lock.json'])
      cpSync(fixture(`builds/${name}`), join(home, name));
    await execute('npm', ['ci', '--ignore-scripts', '--no-audit', '--no-fund'], home);
    writeFileSync(stamp, lock);
  }
  // A copy, as a user has it. Bundlers treat a link as the program's own code.
  const installed = join(modules, 'autoname');
  rmSync(installed, { recursive: true, force: true });
  const needed = ['acorn', 'acorn-walk', '@babel/parser', '@jridgewell', '@sveltejs'].map(
    (name) => `node_modules/${name}`,
  );
  for (const part of ['dist/src', 'package.json', ...needed])
    cpSync(join(root, part), join(installed, part), { recursive: true, dereference: true });
}

function copyOf(sample, name) {
  const folder = join(home, name);
  rmSync(folder, { recursive: true, force: true });
  cpSync(fixture(`builds/${sample}`), folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ name: 'shop', private: true }));
  return folder;
}

const ENTRIES = { main: './src/main.js', shift: './src/shift.js', once: './src/once.js' };

const compiledBy =
  (compiler, options = () => ({})) =>
  async (folder) => {
    const stats = await promisify(require(compiler))({
      context: folder,
      mode: 'production',
      target: 'node',
      devtool: 'source-map',
      entry: ENTRIES,
      output: { path: join(folder, 'dist') },
      ...options(),
    });
    if (stats.hasErrors() || stats.hasWarnings()) throw new Error(stats.toString('errors-warnings'));
  };

async function esbuild(folder) {
  await require('esbuild').build({
    absWorkingDir: folder,
    entryPoints: ENTRIES,
    outdir: 'dist',
    bundle: true,
    platform: 'node',
    minify: true,
    sourcemap: true,
  });
}

async function rollup(folder) {
  const terser = {
    renderChunk: (code) => require('terser').minify(code, { toplevel: true, sourceMap: true }),
  };
  const input = Object.values(ENTRIES).map((entry) => join(folder, entry));
  const bundle = await require('rollup').rollup({
    input,
    external: ['autoname', /^node:/],
    plugins: [terser],
  });
  await bundle.write({ dir: join(folder, 'dist'), format: 'cjs', sourcemap: true });
}

/** With the settings of `nest build --builder swc`. */
async function swc(folder) {
  mkdirSync(join(folder, 'dist'));
  for (const name of readdirSync(join(folder, 'src'))) {
    const { code, map } = await require('@swc/core').transformFile(join(folder, 'src', name), {
      sourceMaps: true,
      sourceFileName: `../src/${name}`,
      module: { type: 'commonjs' },
      jsc: {
        target: 'es2021',
        parser: { syntax: 'typescript', decorators: true, dynamicImport: true },
        transform: { legacyDecorator: true, decoratorMetadata: true, useDefineForClassFields: false },
        keepClassNames: true,
      },
    });
    const output = name.replace(/\.ts$/, '.js');
    writeFileSync(join(folder, 'dist', output), `${code}\n//# sourceMappingURL=${output}.map`);
    writeFileSync(join(folder, 'dist', `${output}.map`), map);
  }
}

const tsc = (folder) =>
  execute(process.execPath, [require.resolve('typescript/bin/tsc'), '--noCheck'], folder);

const plain = (build) => ({ sample: 'plain', build, args: ['dist/main.js'] });
const nest = (build) => ({ sample: 'nest', build, args: ['dist/main.js'] });
const next = (command, ...flags) => ({
  sample: 'next',
  build: (folder) =>
    command === 'start' && execute(process.execPath, [NEXT, 'build', ...flags], folder, NEXT_ENV),
  args: [NEXT, command, ...(command === 'dev' ? flags : []), '--hostname', '127.0.0.1', '--port', '0'],
  env: NEXT_ENV,
});

/** For each toolchain: its sample, how to build a copy of that, and Node's arguments for serving it. */
export const BUILDS = {
  webpack: plain(compiledBy('webpack')),
  'webpack-terser': plain(
    compiledBy('webpack', () => ({
      optimization: { minimizer: [new (require('terser-webpack-plugin'))()] },
    })),
  ),
  'webpack-eval': plain(compiledBy('webpack', () => ({ mode: 'development', devtool: 'eval-source-map' }))),
  rspack: plain(compiledBy('@rspack/core')),
  esbuild: plain(esbuild),
  rollup: plain(rollup),
  'nest-tsc': nest(tsc),
  'nest-swc': nest(swc),
  'next-turbopack': next('start'),
  'next-webpack': next('start', '--webpack'),
  'next-dev': next('dev'),
  'next-dev-webpack': next('dev', '--webpack'),
};

/** Builds one of `BUILDS` afresh, and gives its folder. */
export async function built(name) {
  const { sample, build } = BUILDS[name];
  const folder = copyOf(sample, name);
  await build(folder);
  return folder;
}

/** Serves a build, and asks for `path` once. Its owner must call `stop`, which also ends any child processes. */
export async function served(name, folder, path) {
  const { args, env } = BUILDS[name];
  const preload = `--require ${JSON.stringify(fixture('builds/open-inspector.cjs'))}`;
  const child = spawn(process.execPath, args, {
    cwd: folder,
    env: { ...process.env, NO_COLOR: '1', FORCE_COLOR: undefined, NODE_OPTIONS: preload, ...env },
    detached: true,
  });
  const exited = once(child, 'exit');
  const stop = async () => {
    if (child.exitCode === null) process.kill(-child.pid, 'SIGKILL');
    await exited;
  };
  let output = '';
  const printed = (pattern) =>
    new Promise((resolve, reject) => {
      const check = () => pattern.test(output) && resolve(pattern.exec(output));
      for (const stream of [child.stdout, child.stderr]) stream.on('data', check);
      check();
      exited.then(() => reject(new Error(`${name} ended:\n${output.slice(-2000)}`)));
    });
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));

  try {
    const [, own, next] = await printed(/^(\d+)\n|Local: +http:\S+:(\d+)[\s\S]*Ready/);
    const get = async (route) => (await fetch(`http://127.0.0.1:${own ?? next}${route}`)).json();
    await get(path);
    const [url] = await printed(/ws:\/\/\S+\/[\da-f-]{36}/);
    return { url, get, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
