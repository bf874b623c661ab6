import { builtin } from '../../../builtins.js';
import { type Steps, wait } from '../../../steps.js';
import { isConstant, scopeAt, type Variable } from '../../outline/model.js';
import { urlOf } from '../../paths.js';
import { SourceFile, withoutBom } from '../../source-file.js';
import { afterAlias, bestFits, filesFor, isRelative, rankerOf } from '../../specifiers.js';
import type { MappedSource, ReadFiles } from '../sources.js';
import type { Definition } from './tokens.js';

/** Finds the function that a name in a source stands for. A file that the map leaves out is read from the disk. */
export class Originals {
  /** The map's sources, and then those that were read. */
  readonly sources: (MappedSource | null)[];
  readonly #readFiles: ReadFiles;
  readonly #tried = new Set<string>();

  constructor(sources: readonly (MappedSource | null)[], readFiles: ReadFiles) {
    this.sources = [...sources];
    this.#readFiles = readFiles;
  }

  *behind(
    file: SourceFile,
    variable: Variable | undefined,
    visited = new Set<string>(),
  ): Steps<Definition | undefined> {
    if (!variable || !file.outline || !isConstant(variable)) return undefined;
    const { initial } = variable;
    if (initial.kind === 'function') return { file, scope: scopeAt(file.outline, initial.routine.start + 1) };
    return initial.kind === 'import' && initial.name !== null
      ? yield* this.#exported(file, initial.from, initial.name, visited)
      : undefined;
  }

  *#exported(
    importer: SourceFile,
    specifier: string,
    name: string,
    visited: Set<string>,
  ): Steps<Definition | undefined> {
    const file = yield* this.#fileFor(specifier, importer.path ?? '');
    const key = `${name} ${file?.path}`;
    if (!file?.outline || visited.has(key)) return undefined;
    visited.add(key);
    const { exports, reexports, top } = file.outline;
    const local = exports.get(name);
    if (local) return yield* this.behind(file, top.variables?.get(local), visited);
    for (const { exported, imported, from } of reexports) {
      const isPassedOn = exported === null ? !exports.has(name) : exported === name && imported !== null;
      const found = isPassedOn ? yield* this.#exported(file, from, imported ?? name, visited) : undefined;
      if (found) return found;
    }
    return undefined;
  }

  *#fileFor(specifier: string, importer: string): Steps<SourceFile | undefined> {
    if (!isRelative(specifier) && !afterAlias(specifier)) return undefined;
    const rank = rankerOf(specifier, importer);
    const known = bestFits(this.sources, (source) => (source ? rank(source.path) : 0));
    if (known.length > 0) return known.length === 1 ? (known[0]?.file ?? undefined) : undefined;
    if (!isRelative(specifier) || !builtin('path').isAbsolute(importer)) return undefined;

    const paths = filesFor(specifier, importer).filter((path) => !this.#tried.has(path));
    for (const path of paths) this.#tried.add(path);
    const texts = paths.length > 0 ? yield* wait(this.#readFiles(paths.map(urlOf))) : [];
    const index = texts.findIndex((text) => typeof text === 'string');
    const [path, text] = [paths[index], texts[index]];
    if (path === undefined || typeof text !== 'string') return undefined;
    const file = new SourceFile(path, withoutBom(text), 'authored');
    this.sources.push({ path, file, isEmbedded: false });
    return file;
  }
}
