import { asDeclared, definitionAt, type NamedFunction, nameOfDefinition } from '../definitions.js';
import { chainOf, type Range, type Scope, scopeAt } from '../outline/model.js';
import type { SourceFile } from '../source-file.js';
import { declarationThrough } from './declarations.js';
import type { Origin, SourceMap } from './source-map.js';
import { escaped, wordAt } from './words.js';

/** The author's class or function behind a generated one, if the map tells. */
export function functionThrough(map: SourceMap, generated: Scope): NamedFunction | undefined {
  const written = writtenDefinition(map, generated);
  if (written) return asDeclared(written.file, written.scope);
  // With no source to read, the map's name for its variable is all that there is.
  const name = nameOfDefinition(generated) ?? '';
  const variable = generated.parent?.variables?.get(name) ?? generated.variables?.get(name);
  const declaration = variable && declarationThrough(map, variable);
  if (!declaration || declaration.isDisputed) return undefined;
  return { name: declaration.name, path: declaration.path, line: declaration.line };
}

function writtenDefinition(map: SourceMap, generated: Scope): { file: SourceFile; scope: Scope } | undefined {
  const isClass = generated.kind === 'class';
  const own = map.originOf(generated.start);
  for (const origins of [own?.from === generated.start ? [own] : [], map.originsIn(generated)]) {
    for (const origin of origins) {
      const { file } = origin.source;
      if (!file?.outline || origin.offset === undefined) return undefined;
      if (isBorrowed(file, origin, generated)) continue;
      const inner = definitionAt(file.outline, origin.offset);
      const scope = isClass && inner ? chainOf(inner).find(({ kind }) => kind === 'class') : inner;
      if (scope) return { file, scope };
    }
  }
  return undefined;
}

/** A definition that a minifier has moved to its only use may start with a mapping to that use. */
function isBorrowed({ outline, text }: SourceFile, { from, offset = 0 }: Origin, generated: Scope): boolean {
  if (from !== generated.start || !outline) return false;
  const scope = scopeAt(outline, offset + 1);
  return (
    scope.start !== offset &&
    !/^(class|function|constructor)$/.test(wordAt(text, offset)) &&
    scope.variables?.get(wordAt(text, offset))?.start !== offset
  );
}

/** The generated classes and functions that the author called `name`. Only the sources that declare it are parsed. */
export function functionsNamed(map: SourceMap, name: string): Range[] {
  const word = escaped(name);
  const declares = new RegExp(
    `(class|function)\\s+${word}(?![\\w$])|${word}\\s*[=:]\\s*(class|function)\\b`,
    'u',
  );
  const found = new Set<Scope>();
  for (const source of map.sources) {
    const { file } = source;
    const isLikely = file ? file.text.includes(name) && declares.test(file.text) : true;
    if (!isLikely) continue;
    const written = file?.outline
      ? definitionsIn(file.outline.top).filter((scope) => nameOfDefinition(scope) === name)
      : [];
    const lines = written.map(({ start, end }) =>
      [start, end].map((at) => file?.lines.placeOf(at).line ?? 0),
    );
    for (const index of map.entriesOf(source)) {
      const { start = 0, line = 0, name: mapped } = map.mappings.at(index) ?? {};
      const isInside = lines.some(([first = 0, last = 0]) => first <= line && line <= last);
      const outline = (file?.outline ? isInside : mapped === name) ? map.generated.outline : null;
      const scope = outline && definitionAt(outline, start);
      for (const link of scope ? chainOf(scope) : []) found.add(link);
    }
  }
  return [...found]
    .filter((scope) => isConstructible(scope) && functionThrough(map, scope)?.name === name)
    .map(({ start, end }) => ({ start, end }));
}

function isConstructible({ kind, owner }: Scope): boolean {
  return kind === 'class' || (kind === 'function' && owner.kind === 'function');
}

function definitionsIn(scope: Scope): Scope[] {
  return scope.children.flatMap((child) => [
    ...(isConstructible(child) ? [child] : []),
    ...definitionsIn(child),
  ]);
}
