import type { Variable } from '../outline/model.js';
import { scopeAt, variableNamed } from '../outline/model.js';
import { type Declared, identifierAt, type SourceFile } from '../source-file.js';
import type { Origin, SourceMap } from './source-map.js';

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

/** The author's variable behind a generated one; `null` if the compiler made it up. */
export function declarationThrough(map: SourceMap, variable: Variable): Declaration | null {
  return whereDeclared(map, variable) ?? whereAssigned(map, variable);
}

/** For ES5, TypeScript lifts an async function's variables to an unmapped `var`, and maps their first assignment. */
function whereAssigned(map: SourceMap, { kind, initial, name, writes }: Variable): Declaration | null {
  for (const write of kind === 'var' && initial.kind === 'nothing' ? (writes ?? []) : []) {
    const origin = map.originOf(write);
    const file = origin?.from === write ? origin.source.file : null;
    const declared = origin && file?.outline?.declarations.get(file.lines.offsetOf(origin.place) ?? -1);
    if (file && declared?.name === name.replace(/_\d+$/, '')) return asWritten(file, declared);
  }
  return null;
}

function whereDeclared(map: SourceMap, variable: Variable): Declaration | null {
  const origin = map.originOf(variable.start);
  if (!origin) return null;
  const { file } = origin.source;
  const offset = file?.lines.offsetOf(origin.place);
  if (!file?.outline || offset === undefined) return fromNamesAlone(map, variable, origin);

  const declared = origin.from === variable.start ? file.outline.declarations.get(offset) : undefined;
  if (declared && !isSplitOff(variable, declared)) {
    if (declared.name === variable.name || isRenamed(map, variable, declared, origin))
      return asWritten(file, declared);
    // `import { a }` becomes a variable for the whole module, which some compilers map to the `a`.
    return declared.kind === 'import' ? null : { ...asWritten(map.generated, variable), isDisputed: true };
  }
  // A coarse map gives only the statement or the line.
  const name = origin.from === variable.start ? (origin.name ?? variable.name) : variable.name;
  const line = file.lines.numberOf(offset);
  const lineEnd = file.lines.offsetOf({ line, column: 0 }) ?? file.text.length;
  for (
    let at = file.text.indexOf(name, offset);
    at >= 0 && at < lineEnd;
    at = file.text.indexOf(name, at + 1)
  ) {
    const nearby = file.outline.declarations.get(at);
    if (nearby?.name === name && name === variable.name && !isSplitOff(variable, nearby))
      return asWritten(file, nearby);
  }
  // A compiler that moves a declaration, as for a decorated class, may map it to a use of the name.
  const used = identifierAt(file.text, offset) === variable.name;
  const moved = used ? variableNamed(variable.name, scopeAt(file.outline, offset)) : undefined;
  return moved && !isSplitOff(variable, moved) ? asWritten(file, moved) : null;
}

/** A minifier turns `const a = { b }` into `const a_b = b`, and maps the new variable to `a`. */
function isSplitOff(generated: Variable, authored: Variable): boolean {
  return (
    authored.initial.kind === 'object' &&
    generated.initial.kind !== 'object' &&
    generated.name !== authored.name
  );
}

function isRenamed(map: SourceMap, generated: Variable, authored: Variable, origin: Origin): boolean {
  if (origin.name !== undefined) return origin.name === authored.name || origin.name.includes(authored.name);
  if (authored.kind === 'import') return false;
  const isMinifiedWithoutNames = !map.hasNames && origin.source.isEmbedded && generated.name.length <= 3;
  return isMinifiedWithoutNames || generated.name.replace(/^_+|[_$]?\d+$/g, '') === authored.name;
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
