/*
 * Reading and compiling its modules is most of the time that the command takes. This loads them with the code that
 * V8 compiled in an earlier run. Node has such a cache only since version 22, and still resolves each module anew.
 *
 * The cache is a file in autoname's own folder, so only somebody who could change the code can change the cache.
 */
import { mkdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import Module, { createRequire, isBuiltin } from 'node:module';
import { dirname, join } from 'node:path';
import { constants, Script } from 'node:vm';
import { crc32 } from 'node:zlib';
import { traceIgnored } from '../../src/trace.js';

const PACKAGE_ROOT = join(__dirname, '../../..');
/** CommonJS packages that nearly every run needs. Node itself loads the others. */
const CACHED_PACKAGES: ReadonlySet<string> = new Set(['acorn', 'commander', 'ws']);

/** V8 checks only the length of the source that code is for, so each entry has a checksum of it. */
interface Entry {
  sourceChecksum: number;
  code: Buffer;
}

/** The file is a line with the checksum of the rest, a line with this list as JSON, and then each module's code. */
type Index = [file: string, sourceChecksum: number, codeBytes: number][];

function readEntries(cacheFile: string): Map<string, Entry> {
  const entries = new Map<string, Entry>();
  try {
    const bytes = readFileSync(cacheFile);
    const indexStart = bytes.indexOf('\n') + 1;
    // V8 would crash on damaged code.
    if (bytes.toString('latin1', 0, indexStart) !== `${crc32(bytes.subarray(indexStart))}\n`) return entries;
    let offset = bytes.indexOf('\n', indexStart) + 1;
    const index: Index = JSON.parse(bytes.toString('utf8', indexStart, offset));
    for (const [file, sourceChecksum, codeBytes] of index) {
      entries.set(file, { sourceChecksum, code: bytes.subarray(offset, offset + codeBytes) });
      offset += codeBytes;
    }
  } catch (error) {
    traceIgnored('reading the code cache', error);
  }
  return entries;
}

function writeEntries(cacheFile: string, entries: Map<string, Entry>): void {
  const index: Index = [...entries].map(([file, { sourceChecksum, code }]) => [
    file,
    sourceChecksum,
    code.length,
  ]);
  const rest = Buffer.concat([
    Buffer.from(`${JSON.stringify(index)}\n`),
    ...[...entries.values()].map(({ code }) => code),
  ]);
  const draft = `${cacheFile}.${process.pid}`;
  try {
    writeFileSync(draft, Buffer.concat([Buffer.from(`${crc32(rest)}\n`), rest]), { mode: 0o644 });
    renameSync(draft, cacheFile);
  } finally {
    rmSync(draft, { force: true });
  }
}

/** Loads CommonJS modules as Node does, and into Node's `require.cache`, but with cached code. */
class CachingLoader {
  readonly #cacheFile: string;
  readonly #entries: Map<string, Entry>;
  readonly #compiled: { file: string; sourceChecksum: number; script: Script }[] = [];
  #hasMissed = false;

  constructor(cacheFile: string) {
    this.#cacheFile = cacheFile;
    this.#entries = readEntries(cacheFile);
  }

  load(file: string): unknown {
    const known = require.cache[file];
    if (known) return known.exports;
    const run = this.#compile(file).runInThisContext();
    const loading = Object.assign(new Module(file), { filename: file });
    require.cache[file] = loading;
    try {
      run.call(loading.exports, loading.exports, this.#requireFor(file), loading, file, dirname(file));
    } catch (error) {
      delete require.cache[file];
      throw error;
    }
    loading.loaded = true;
    return loading.exports;
  }

  /** Call it at the end of a run, when V8 has also compiled the functions that were called. */
  save(): void {
    if (!this.#hasMissed) return;
    try {
      // A folder that root made in somebody else's package would keep them from removing it.
      if (process.geteuid && statSync(PACKAGE_ROOT).uid !== process.geteuid()) return;
      mkdirSync(dirname(this.#cacheFile), { recursive: true, mode: 0o755 });
      for (const { file, sourceChecksum, script } of this.#compiled)
        this.#entries.set(file, { sourceChecksum, code: script.createCachedData() });
      writeEntries(this.#cacheFile, this.#entries);
    } catch (error) {
      traceIgnored('writing the code cache', error);
    }
  }

  #compile(file: string): Script {
    const source = readFileSync(file, 'utf8');
    const sourceChecksum = crc32(source);
    const entry = this.#entries.get(file);
    const cachedData = entry?.sourceChecksum === sourceChecksum ? entry.code : undefined;
    const script = new Script(Module.wrap(source), {
      filename: file,
      cachedData,
      importModuleDynamically: constants.USE_MAIN_CONTEXT_DEFAULT_LOADER,
    });
    this.#hasMissed ||= cachedData === undefined || script.cachedDataRejected === true;
    this.#compiled.push({ file, sourceChecksum, script });
    return script;
  }

  #requireFor(file: string): (id: string) => unknown {
    let nodeRequire: NodeJS.Require | undefined;
    const fromHere = (): NodeJS.Require => {
      nodeRequire ??= createRequire(file);
      return nodeRequire;
    };
    const load = (id: string): unknown => {
      if (isBuiltin(id)) return require(id);
      const isRelative = id.startsWith('.');
      if (isRelative && id.endsWith('.js')) return this.load(join(dirname(file), id));
      const found = isRelative || CACHED_PACKAGES.has(id) ? fromHere().resolve(id) : '';
      return found.endsWith('.js') ? this.load(found) : fromHere()(id);
    };
    return Object.assign(load, { cache: require.cache, resolve: (id: string) => fromHere().resolve(id) });
  }
}

/** Runs a module. `cacheName` keeps apart the caches of commands that load different code. */
export function runWithCodeCache(file: string, cacheName: string): void {
  const { NODE_DISABLE_COMPILE_CACHE, NODE_V8_COVERAGE } = process.env;
  if (NODE_DISABLE_COMPILE_CACHE || NODE_V8_COVERAGE || !crc32) return void require(file);
  const loader = new CachingLoader(
    join(PACKAGE_ROOT, '.cache', `code-${cacheName}-${process.version}-${process.arch}`),
  );
  // A run that fails has compiled too little to be worth keeping.
  process.on('exit', (status) => status === 0 && loader.save());
  loader.load(file);
}
