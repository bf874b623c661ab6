import { scopeAt, type Variable, variableNamed } from '../outline/model.js';
import { identifierAt, type SourceFile } from '../source-file.js';
import { declarationThrough } from './declarations.js';
import type { SourceMap } from './source-map.js';

/**
 * How the generated code reaches one of the author's top-level variables that has no variable of its own:
 * an import as `cache_1.users`, an export as `exports.users`, or in a bundle the exporter's own variable.
 */
export interface StandIn {
  authored: Variable;
  /** The generated name, then the property if there is one. */
  path: [string] | [string, string];
  /** `undefined` for CommonJS's `exports`, which no source declares. */
  holder: Variable | undefined;
}

export function standInsOf(map: SourceMap, file: SourceFile): StandIn[] {
  const source = map.sources.find((candidate) => candidate.file === file);
  const { outline } = file;
  if (!source || !outline?.isEsModule) return [];
  const exported = new Set(outline.exports.values());
  return [...(outline.top.variables?.values() ?? [])].flatMap((authored) => {
    if (authored.kind !== 'import' && !exported.has(authored.name)) return [];
    const found = [...(authored.uses ?? []), authored.start].flatMap((use) =>
      map
        .offsetsOf(source, file.lines.placeOf(use))
        .filter((offset) => {
          const origin = map.originOf(offset);
          return origin && file.lines.offsetOf(origin.place) === use;
        })
        .map((offset) => standInAt(map, file, authored, offset)),
    );
    const standIn = found.includes('own') ? undefined : found.find((entry) => entry !== undefined);
    return typeof standIn === 'object' ? [standIn] : [];
  });
}

function standInAt(
  map: SourceMap,
  file: SourceFile,
  authored: Variable,
  offset: number,
): StandIn | 'own' | undefined {
  const { text, outline } = map.generated;
  const start = offset + (/^\(0, ?/.exec(text.slice(offset, offset + 4))?.[0].length ?? 0);
  const name = identifierAt(text, start);
  if (!name || !outline) return undefined;
  const property =
    text[start + name.length] === '.' ? identifierAt(text, start + name.length + 1) : undefined;
  const holder = variableNamed(name, scopeAt(outline, start));
  const declaration = holder && declarationThrough(map, holder);
  if (declaration?.variable === authored) return 'own';

  const { initial } = authored;
  if (authored.kind !== 'import' || initial.kind !== 'import') {
    const isExport = name === 'exports' && !declaration && property === authored.name;
    return isExport ? { authored, path: [name, property], holder } : undefined;
  }
  // A bundler rewrites each `ns.a` of a namespace to a different variable.
  if (!holder || initial.name === null) return undefined;
  if (!declaration && property === initial.name) return { authored, path: [name, property], holder };
  const isExporters = declaration
    ? declaration.file !== file
    : (map.originOf(holder.start)?.name ?? name).endsWith('_default');
  return isExporters ? { authored, path: [name], holder } : undefined;
}
