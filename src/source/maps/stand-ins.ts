import { scopeAt, type Variable, variableNamed } from '../outline/model.js';
import { isDependency, stemOf } from '../paths.js';
import type { SourceFile } from '../source-file.js';
import { declarationThrough } from './declarations.js';
import type { MappedSource, SourceMap } from './source-map.js';
import { escaped, wordAt } from './words.js';

/**
 * How the generated code reaches one of the author's top-level variables that has no variable of its own:
 * an import as `cache_1.users`, an export as `exports.users`, or in a bundle the exporter's own variable.
 */
export interface StandIn {
  authored: Variable;
  /** The generated name, then the property if there is one. A bundler may have renamed that too. */
  path: [string] | [string, string];
  /** `undefined` for CommonJS's `exports`, which no source declares. */
  holder: Variable | undefined;
}

export function standInsOf(map: SourceMap, file: SourceFile): StandIn[] {
  const source = map.sourceOf(file);
  const outline = source && file.outline;
  if (!source || !outline?.isEsModule) return [];
  const exported = new Set(outline.exports.values());
  return [...(outline.top.variables?.values() ?? [])].flatMap((authored) => {
    if (authored.kind !== 'import' && !exported.has(authored.name)) return [];
    const found = [...(authored.uses ?? []), authored.start].flatMap((use) =>
      map.offsetsOf(source, use).map((offset) => standInAt(map, { file, authored, use }, offset)),
    );
    const standIn = found.includes('own') ? undefined : found.find((entry) => entry !== undefined);
    return typeof standIn === 'object' ? [standIn] : [];
  });
}

/**
 * The sources that may reach a variable of theirs through `holder`, or through its property `key`. A bundle has
 * thousands of sources, and parsing one costs far more than searching it.
 */
export function sourcesUsing(
  map: SourceMap,
  holder: Variable | undefined,
  key: string | undefined,
): MappedSource[] {
  if (map.sources.length === 1) return [...map.sources];
  const { text } = map.generated;
  if (key !== undefined) {
    const { start, end } = holder?.scope ?? { start: 0, end: text.length };
    const name = holder?.name ?? 'exports';
    const found = new Set<MappedSource | undefined>();
    const part = text.slice(start, end);
    for (const follower of [`.${key}`, '[', '/*']) {
      for (let at = part.indexOf(name + follower); at >= 0; at = part.indexOf(name + follower, at + 1)) {
        const [root, property] = chainAt(text, start + at).names;
        if (root === name && property === key) found.add(map.sourceAt(start + at));
      }
    }
    return [...found].filter((source) => source !== undefined);
  }
  const declaration = holder && declarationThrough(map, holder);
  const exporter = holder && map.sourceAt(holder.start);
  if (!exporter || (declaration && declaration.variable.scope.kind !== 'top')) return [];
  // A default export is imported under any name, from a path that ends with the file's or its folder's name.
  const stem = escaped(stemOf(exporter.path.replace(/[\\/]index\.\w+$/, '')));
  const name = declaration ? `|(?<![\\w$])${escaped(declaration.name)}(?![\\w$])` : '';
  const clue = new RegExp(`from\\s*['"](?:[^'"\\n]*/)?${stem}[./'"]${name}`, 'u');
  // A dependency never imports the program.
  const importers = map.sources.filter(({ path }) => isDependency(exporter.path) || !isDependency(path));
  return importers.filter(({ file }) => file && clue.test(file.text) && /\bimport\s*[\w${]/.test(file.text));
}

interface Use {
  file: SourceFile;
  authored: Variable;
  use: number;
}

function standInAt(
  map: SourceMap,
  { file, authored, use }: Use,
  offset: number,
): StandIn | 'own' | undefined {
  const { text, outline } = map.generated;
  // An import is called as `(0, a.b)()`, and the shorthand `{ b }` becomes `{ b: a.b }`.
  const isShorthand = /[{,]\s*$/.test(file.text.slice(Math.max(0, use - 40), use));
  const key = isShorthand && text.startsWith(`${authored.name}:`, offset) ? authored.name.length + 1 : 0;
  const start =
    offset + key + (/^\s*(\(?0,\s*)?/.exec(text.slice(offset + key, offset + key + 8))?.[0].length ?? 0);
  const running = chainAt(text, start);
  const [name, property] = running.names;
  if (!name || !outline) return undefined;
  const holder = variableNamed(name, scopeAt(outline, start));
  const declaration = holder && declarationThrough(map, holder);
  if (declaration?.variable === authored) return 'own';

  const { initial } = authored;
  if (authored.kind !== 'import' || initial.kind !== 'import') {
    const isExport = name === 'exports' && !declaration && property === authored.name;
    return isExport ? { authored, path: [name, property], holder } : undefined;
  }
  // A bundler rewrites each `ns.a` of a namespace to a different variable.
  if (!holder || initial.name === null || use === authored.start) return undefined;
  const written = chainAt(file.text, use);
  if (running.isCalled && !written.isCalled) return undefined;
  // What the author wrote after the import's name must follow the stand-in too.
  const endsAfter = (length: number): boolean =>
    running.names.length >= length && `${running.names.slice(length)}` === `${written.names.slice(1)}`;
  if (declaration) {
    const isExporters = declaration.file !== file && !declaration.isDisputed;
    const keepsMembers = written.names.slice(1).every((member, index) => member === running.names[index + 1]);
    return isExporters && keepsMembers ? { authored, path: [name], holder } : undefined;
  }
  if (isDefaultExport(map, holder, file)) return { authored, path: [name], holder };
  const isModule = holder.initial.kind === 'unknown' || holder.initial.kind === 'import';
  return property !== undefined && (property === initial.name || (isModule && endsAfter(2)))
    ? { authored, path: [name, property], holder }
    : undefined;
}

/** Whether a variable is the one that a bundler made for another file's `export default <expression>`. */
function isDefaultExport(map: SourceMap, holder: Variable, importer: SourceFile): boolean {
  const origin = map.originOf(holder.start);
  const name = origin?.name ?? holder.name;
  if (/_default$|^__WEBPACK_DEFAULT_EXPORT__$/.test(name)) return true;
  const { source, offset } = origin ?? {};
  if (!source?.file || source.file === importer || offset === undefined) return false;
  const [before, after] = [
    source.file.text.slice(Math.max(0, offset - 20), offset),
    source.file.text.slice(offset, offset + 20),
  ];
  return /^(export\s+)?default\b/.test(after) || /\bexport\s+default\s+$/.test(before);
}

/** One step of a chain: `.a`, `?.a` or `["a"]`, after the comment that webpack may put before it. */
const MEMBER =
  /(?:\s|!(?=[.?])|\/\*[^*]*\*\/)*(?:\??\.([\p{ID_Continue}$]+)|\[["']([\p{ID_Continue}$]+)["']\])/uy;

/** The names in the `a.b.c` that starts at an offset, and whether a call follows. */
function chainAt(text: string, offset: number): { names: string[]; isCalled: boolean } {
  const root = wordAt(text, offset);
  const names = [root];
  let end = offset + root.length;
  for (;;) {
    MEMBER.lastIndex = end;
    const step = MEMBER.exec(text);
    if (!step) return { names, isCalled: /^\s*[(<]/.test(text.slice(end, end + 4)) };
    names.push(step[1] ?? step[2] ?? '');
    end = MEMBER.lastIndex;
  }
}
