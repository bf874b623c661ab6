import { builtin } from '../builtins.js';
import { type Answer, type Steps, wait } from '../steps.js';
import type { ListedScript } from './listed-script.js';
import { asWritten, type Declaration } from './maps/declarations.js';
import type { Variable } from './outline/model.js';
import { isDependency, stemOf } from './paths.js';
import type { Script } from './script.js';
import { pathOfUrl, type SourceFile } from './source-file.js';
import { bestFits, rankerOf } from './specifiers.js';

type Listed = Pick<ListedScript, 'scriptId' | 'url' | 'hasMap'>;

/** The scripts that a thread has loaded. */
export interface LoadedScripts {
  listed(): Iterable<Listed>;
  script(scriptId: string): Answer<Script | null>;
}

/** An author's file, and the script that runs it. */
interface Module {
  script: Script;
  file: SourceFile;
}

/** The declaration that an import stands for, through any re-exports; `undefined` if the sources don't prove one. */
export function importedDeclaration(
  script: Script,
  { file, variable }: Declaration,
  loaded: LoadedScripts,
): Steps<Declaration | undefined> {
  return new ImportSearch(loaded).behind({ script, file }, variable);
}

class ImportSearch {
  readonly #loaded: LoadedScripts;
  /** Modules may re-export each other in a circle. */
  readonly #visited = new Set<string>();

  constructor(loaded: LoadedScripts) {
    this.#loaded = loaded;
  }

  *behind(module: Module, variable: Variable): Steps<Declaration | undefined> {
    const { script, file } = module;
    const { initial } = variable;
    if (initial.kind !== 'import') return undefined;
    // A bundler that has joined the two modules has resolved the import already.
    const standIn = script.standInsOf(file).find(({ authored }) => authored === variable);
    const joined = standIn?.path.length === 1 && standIn.holder ? script.declarationOf(standIn.holder) : null;
    if (joined && joined.variable.initial.kind !== 'import') return joined;
    // `import * as a` stands for no declaration, but `const a = require()` may.
    if (initial.name === null && variable.kind === 'import') return undefined;
    return yield* this.#from(module, initial.from, initial.name ?? '');
  }

  *#from(importer: Module, specifier: string, name: string): Steps<Declaration | undefined> {
    const found: (Declaration | undefined)[] = [];
    const paths = new Set<string | null>();
    for (const module of yield* this.#modulesFor(importer, specifier)) {
      // A file that is in several bundles is the same in each.
      if (!paths.has(module.file.path)) found.push(yield* this.#exported(module, name));
      paths.add(module.file.path);
    }
    return found.length === 1 ? found[0] : undefined;
  }

  /** The empty name stands for `module.exports` as a whole. */
  *#exported(module: Module, wanted: string): Steps<Declaration | undefined> {
    const { outline, path } = module.file;
    const key = `${wanted} ${path}`;
    if (!outline || this.#visited.has(key)) return undefined;
    this.#visited.add(key);
    const name = wanted === 'default' && !outline.isEsModule && !outline.exports.has(wanted) ? '' : wanted;

    const passed = outline.reexports.find(({ exported }) => exported === name);
    if (passed)
      return passed.imported === null ? undefined : yield* this.#from(module, passed.from, passed.imported);
    if (outline.exports.has(name)) {
      const variable = outline.top.variables?.get(outline.exports.get(name) ?? '');
      if (variable?.initial.kind === 'import') return yield* this.behind(module, variable);
      return variable && asWritten(module.file, variable);
    }
    for (const { exported, from } of name === 'default' || name === '' ? [] : outline.reexports) {
      const declaration = exported === null ? yield* this.#from(module, from, name) : undefined;
      if (declaration) return declaration;
    }
    return undefined;
  }

  /** The loaded files that a specifier can mean. More than one path means that it is ambiguous. */
  *#modulesFor({ script, file }: Module, specifier: string): Steps<Module[]> {
    if (file.path === null || builtin('module').isBuiltin(specifier)) return [];
    const rank = rankerOf(specifier, file.path);
    const best = (modules: Module[]): Module[] => bestFits(modules, (module) => rank(module.file.path ?? ''));
    const inside = best(modulesOf(script).filter((module) => module.file !== file));
    if (inside.length > 0) return inside;

    const listed = [...this.#loaded.listed()];
    const stems = [stemOf(specifier), 'index'];
    const named = listed.filter(({ url, hasMap }) => {
      const path = pathOfUrl(url);
      return rank(path) > 0 || (hasMap && !isDependency(path) && stems.includes(stemOf(path)));
    });
    // Only a bundler puts a file into a script of another name.
    const isBundle = script.map !== null && stemOf(script.generated.path ?? '') !== stemOf(file.path);
    const isChunk = ({ url, hasMap }: Listed): boolean => hasMap && !isDependency(url);
    for (const group of [
      named,
      isBundle || (script.map?.sources.length ?? 0) > 1 ? listed.filter(isChunk) : [],
    ]) {
      const modules: Module[] = [];
      for (const { scriptId } of group) {
        const other = yield* wait(this.#loaded.script(scriptId));
        if (other) modules.push(...modulesOf(other), { script: other, file: other.generated });
      }
      const found = best(
        modules.filter((module) => !module.script.mapProblem || isDependency(module.file.path)),
      );
      if (found.length > 0) return found;
    }
    return [];
  }
}

function modulesOf(script: Script): Module[] {
  return (script.map?.sources ?? []).flatMap(({ file }) => (file ? { script, file } : []));
}
