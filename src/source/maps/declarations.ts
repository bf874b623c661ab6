import type { Variable } from '../outline/model.js';
import { scopeAt, variableNamed } from '../outline/model.js';
import { type Declared, identifierAt, type SourceFile } from '../source-file.js';
import type { Origin, SourceMap } from './source-map.js';
import { isProperty, isSpellingOf } from './words.js';

/** A variable as its author knows it. `variable` is the generated one if the source cannot be read. */
export interface Declaration extends Declared {
  name: string;
  path: string | null;
  line: number;
  /** The map disagrees with the code about this variable, so the rest is as generated. */
  isDisputed?: boolean;
}

export function asWritten(file: SourceFile, variable: Variable): Declaration {
  return { file, variable, name: variable.name, path: file.path, line: file.lines.numberOf(variable.start) };
}

/** What compilers call their own variables, for when there is no source to compare with. */
const TEMPORARY = /^(_[a-z]\d*|_(this|super|ref|temp|ret|loop)_?\d*|__\w+|import_\w+|\w+_(exports|default))$/;
/** The longest name that a minifier makes up. */
const MINIFIED_LENGTH = 3;

/** The author's variable behind a generated one; `null` if the compiler made it up. */
export function declarationThrough(map: SourceMap, variable: Variable): Declaration | null {
  if (map.isStaleAt(variable.start)) return disputed(map, variable);
  const found = whereDeclared(map, variable) ?? whereAssigned(map, variable);
  if (!found || found.name === variable.name) return found;
  // Compilers seldom make a parameter of a variable, so one mapping is not enough to show that.
  const isMadeParameter = variable.kind === 'parameter' && found.variable.kind !== 'parameter';
  const isWrong = map.isWrongAt(variable.start) || (isMadeParameter && isUsedAsOther(map, variable, found));
  return isWrong ? disputed(map, variable) : found;
}

/** Whether a generated variable is read, but never at a place that is mapped to the author's name. */
function isUsedAsOther(map: SourceMap, { flows }: Variable, { file, name }: Declaration): boolean {
  const origins = (flows ?? []).map(({ start }) => map.originOf(start));
  return (
    origins.length > 0 &&
    !origins.some(
      (origin) => origin?.source.file === file && identifierAt(file.text, origin.offset ?? -1) === name,
    )
  );
}

function disputed(map: SourceMap, variable: Variable): Declaration {
  return { ...asWritten(map.generated, variable), isDisputed: true };
}

/**
 * A compiler may lift a variable to an unmapped `var`, and map its first assignment. TypeScript does so in an async
 * function for ES5, and SWC with the parameters of a function that it inlines.
 */
function whereAssigned(map: SourceMap, variable: Variable): Declaration | null {
  const { kind, initial, writes } = variable;
  for (const write of kind !== 'parameter' && initial.kind === 'nothing' ? (writes ?? []) : []) {
    const origin = map.originOf(write);
    const file = origin?.from === write ? origin.source.file : null;
    const declared = file?.outline?.declarations.get(origin?.offset ?? -1);
    // A minified variable that is assigned twice may stand for two of the author's.
    const isOnlyOne = writes?.length === 1 || isSpellingOf(variable.name, declared?.name ?? '');
    if (origin && file && declared && isOnlyOne && isRenamed(variable, declared, origin))
      return isSplitOff(variable, declared) ? null : asWritten(file, declared);
  }
  return null;
}

function whereDeclared(map: SourceMap, variable: Variable): Declaration | null {
  const origin = map.originOf(variable.start);
  if (!origin) return null;
  const { source, offset } = origin;
  const { file } = source;
  if (!file?.outline || offset === undefined) return fromNamesAlone(map, variable, origin);

  const isExact = origin.from === variable.start;
  const declared = isExact ? file.outline.declarations.get(offset) : undefined;
  if (declared && isOtherSort(variable, declared)) return null;
  if (declared && !isSplitOff(variable, declared)) {
    if (isRenamed(variable, declared, origin)) return asWritten(file, declared);
    // `import { a }` becomes a variable for the whole module, which some compilers map to the `a`. And a source that
    // the map itself holds can't have been edited, so the variable is a compiler's own.
    return declared.kind === 'import' || source.isEmbedded ? null : disputed(map, variable);
  }
  // A coarse map gives only the statement or the line.
  const name = (isExact ? origin.name : undefined) ?? variable.name;
  const lineEnd = file.lines.offsetOf({ line: origin.place.line + 1, column: 0 }) ?? file.text.length;
  const rest = name === variable.name ? file.text.slice(offset, lineEnd) : '';
  for (let at = rest.indexOf(name); at >= 0; at = rest.indexOf(name, at + 1)) {
    const nearby = file.outline.declarations.get(offset + at);
    if (nearby?.name === name) return asWritten(file, nearby);
  }
  // A compiler that moves a declaration, as for a decorated class, may map it to a use of the name.
  const isUse = identifierAt(file.text, offset) === name && !isProperty(file.text, offset);
  const moved = isUse ? variableNamed(name, scopeAt(file.outline, offset)) : undefined;
  // A minifier's own variable for a value is mapped to the expression too, but has no name or another kind.
  const isSame =
    moved && (name === variable.name || (moved.kind !== 'import' && moved.kind === variable.kind));
  return isSame && !isSplitOff(variable, moved) ? asWritten(file, moved) : null;
}

/** A minifier turns `const a = { b }` into `const a_b = b`, and maps the new variable to `a`. */
function isSplitOff(generated: Variable, authored: Variable): boolean {
  return (
    authored.initial.kind === 'object' &&
    generated.initial.kind !== 'object' &&
    generated.name !== authored.name
  );
}

/** No compiler turns a class or a function into data, or data into one of them. */
function isOtherSort(generated: Variable, authored: Variable): boolean {
  const kinds = [generated.initial.kind, authored.initial.kind];
  const has = (...wanted: string[]): boolean => kinds.some((kind) => wanted.includes(kind));
  return generated.name !== authored.name && has('class', 'function') && has('instance', 'array', 'object');
}

function isRenamed(generated: Variable, authored: Variable, { name, source }: Origin): boolean {
  if (generated.name === authored.name) return true;
  if (name?.includes(authored.name)) return authored.kind !== 'import' || name === authored.name;
  if (authored.kind === 'import') return false;
  // Many minifiers give no names, and code that is minified twice gets those of the first time.
  const earlier = name ?? generated.name;
  const isMinified = source.isEmbedded && earlier.length <= MINIFIED_LENGTH && !/^_[a-z]$/.test(earlier);
  return isMinified || isSpellingOf(earlier, authored.name);
}

function fromNamesAlone(map: SourceMap, variable: Variable, origin: Origin): Declaration | null {
  const name = (origin.from === variable.start ? origin.name : undefined) ?? variable.name;
  const isImportHolder =
    /_\d+$/.test(name) &&
    /^\s*=\s*(__import\w+\()?require\(/.test(
      map.generated.text.slice(
        variable.start + variable.name.length,
        variable.start + variable.name.length + 40,
      ),
    );
  if (isImportHolder || TEMPORARY.test(name)) return null;
  return { file: map.generated, variable, name, path: origin.source.path, line: origin.place.line + 1 };
}
