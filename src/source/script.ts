import { type Steps, wait } from '../steps.js';
import { asDeclared, definitionAt, type NamedFunction } from './definitions.js';
import { mapCode } from './lazy.js';
import type { ZeroBased } from './lines.js';
import type { WrittenCall } from './maps/authored-call.js';
import { asWritten, type Declaration, declarationThrough } from './maps/declarations.js';
import { mapReference } from './maps/reference.js';
import type { SourceMap } from './maps/source-map.js';
import type { ReadFiles } from './maps/sources.js';
import type { StandIn } from './maps/stand-ins.js';
import { type Call, contains, type Range, scopeAt, type Variable } from './outline/model.js';
import { isEvaluatedModule, urlOf } from './paths.js';
import { type Position, pathOfUrl, SourceFile, withoutBom } from './source-file.js';

/** What V8 says of a script. */
export interface ScriptInfo {
  url: string;
  /** SHA-256 of its text. */
  hash: string;
  /** What `lineOffset` and `columnOffset` add to the positions that V8 reports. */
  origin: ZeroBased;
  /** The path or URL of a file of the same project, from which the sources of evaluated code are looked for. */
  near?: string | undefined;
}

/** A script that V8 runs, and the way from its positions and variables to those that the author wrote. */
export class Script {
  readonly generated: SourceFile;
  readonly map: SourceMap | null;
  /** Why the script's map is not used, to follow 'The source map of <file>'. */
  readonly mapProblem: string | null;
  readonly #origin: ZeroBased;
  /** The TypeScript from which Node blanked the types. Its positions are the script's. */
  readonly #unstripped: SourceFile | null;
  readonly #declarations = new Map<Variable, Declaration | null>();
  readonly #standIns = new Map<SourceFile, StandIn[]>();

  private constructor(
    generated: SourceFile,
    origin: ZeroBased,
    map: SourceMap | string | null,
    unstripped: SourceFile | null,
  ) {
    this.generated = generated;
    this.map = typeof map === 'string' ? null : map;
    this.mapProblem = typeof map === 'string' ? map : null;
    this.#origin = origin;
    this.#unstripped = unstripped;
  }

  static *load({ url, origin, near }: ScriptInfo, text: string, readFiles: ReadFiles): Steps<Script> {
    const generated = new SourceFile(url === '' ? null : pathOfUrl(url), text, 'running');
    const prefix = { line: Math.max(0, -origin.line), column: Math.max(0, -origin.column) };
    const reference = mapReference(text);
    // A module that webpack evaluates is generated code, though it has its source's name.
    const unmapped = isEvaluatedModule(url) ? 'is missing' : null;
    const map = reference
      ? yield* mapCode().loadMap(generated, reference, { prefix, near, readFiles })
      : unmapped;
    const path = generated.path ?? '';
    const [onDisk] = map === null && /\.[cm]?ts$/.test(path) ? yield* wait(readFiles([urlOf(path)])) : [];
    const typed =
      typeof onDisk === 'string'
        ? [onDisk, withoutBom(onDisk)].find((form) => isStripped(text, form))
        : undefined;
    return new Script(
      generated,
      origin,
      map,
      typed === undefined ? null : new SourceFile(path, typed, 'authored'),
    );
  }

  /** For a file that Node runs with its types blanked, when only the file itself is at hand. */
  static ofTypeScript(path: string, typed: string): Script {
    return new Script(new SourceFile(path, typed, 'authored'), { line: 0, column: 0 }, null, null);
  }

  /** The characters that it keeps in memory. */
  get size(): number {
    const sources = this.map?.sources ?? [];
    return sources.reduce((sum, { file }) => sum + (file?.text.length ?? 0), this.generated.text.length);
  }

  /** From a place as the protocol gives it. */
  offsetOf({ line, column }: ZeroBased): number | undefined {
    const own = line - this.#origin.line;
    return this.generated.lines.offsetOf({
      line: own,
      column: own === 0 ? column - this.#origin.column : column,
    });
  }

  /** To a place as the protocol takes it. */
  placeOf(offset: number): ZeroBased {
    const { line, column } = this.generated.lines.placeOf(offset);
    return { line: line + this.#origin.line, column: line === 0 ? column + this.#origin.column : column };
  }

  isAutonameCode(offset: number): boolean {
    return this.generated.outline?.autonameModules.some((module) => contains(module, offset)) ?? false;
  }

  /**
   * The place in the author's source, or in the script itself where that is the best source there is;
   * `null` in a function that the compiler added.
   */
  positionOf(offset: number): Position | null {
    const { map, generated } = this;
    if (!map || map.isStaleAt(offset) || this.#isLost(offset)) return { file: generated, offset };
    if (this.isUnmappedFunctionAt(offset)) return null;
    const routine = generated.outline && scopeAt(generated.outline, offset).owner;
    const origin = map.originOf(offset) ?? (routine ? map.originOf(routine.start) : undefined);
    if (!origin) return routine?.kind === 'top' ? { file: generated, offset } : null;
    const { file } = origin.source;
    const authored = file?.outline ? origin.offset : undefined;
    return file && authored !== undefined ? { file, offset: authored } : { file: generated, offset };
  }

  /**
   * The author's files whose top-level variables the frame at an offset shows. That is the file of the code there,
   * and, if a minifier has inlined that code into a function of another file, that file too.
   */
  filesAt(offset: number): SourceFile[] {
    const { map, generated } = this;
    const routine = map && generated.outline && scopeAt(generated.outline, offset).owner;
    // The keyword `function` is often mapped to the end of the statement before, but the name after it is not.
    const heads =
      routine && routine.kind !== 'top' ? [routine.start, generated.text.indexOf('(', routine.start)] : [];
    const host = heads
      .map((head) => this.positionOf(head))
      .find((at) => at?.file.outline && scopeAt(at.file.outline, at.offset + 1).owner.kind !== 'top');
    return [...new Set([this.positionOf(offset)?.file ?? generated, ...(host ? [host.file] : [])])];
  }

  /** Whether the offset is in a function of which the map says nothing. */
  isUnmappedFunctionAt(offset: number): boolean {
    const { map, generated } = this;
    const routine = map && generated.outline && scopeAt(generated.outline, offset).owner;
    return map !== null && routine !== null && routine.kind !== 'top' && !map.describes(routine);
  }

  /** The file that the code at an offset came from. This parses nothing. */
  sourcePathAt(offset: number): string | null {
    return this.map?.sourceAt(offset)?.path ?? this.generated.path;
  }

  /** As `mapProblem`, for the code at one offset: a map may be wrong about one of its sources only. */
  mapProblemAt(offset: number): string | null {
    if (this.#isLost(offset)) return 'leaves out a function that the minifier has moved';
    return this.mapProblem ?? (this.map?.isStaleAt(offset) ? 'is stale' : null);
  }

  /** The class or function that V8 places at an offset; `undefined` if it has no name, or the map doesn't tell. */
  functionAt(offset: number): NamedFunction | undefined {
    const { map, generated } = this;
    const scope = generated.outline && definitionAt(generated.outline, offset);
    if (!scope) return undefined;
    return map && !map.isStaleAt(offset)
      ? mapCode().functionThrough(map, scope)
      : asDeclared(generated, scope);
  }

  /** The text of each class or function that the map says its author called `name`. */
  classesNamed(name: string): Range[] {
    return this.map ? mapCode().functionsNamed(this.map, name) : [];
  }

  /** The scripts that this one holds as strings, as a bundle does under webpack's `eval-source-map`. */
  evaluatedTexts(): string[] {
    const { generated } = this;
    const calls = generated.text.includes('eval(') ? (generated.outline?.calls.all() ?? []) : [];
    return calls.flatMap(({ arguments: [first] }) =>
      first?.kind === 'string' && first.name?.includes('//# source') ? first.name : [],
    );
  }

  /** `null` for a variable that the compiler made up. */
  declarationOf(variable: Variable): Declaration | null {
    let declaration = this.#declarations.get(variable);
    if (declaration === undefined) {
      declaration = this.map ? declarationThrough(this.map, variable) : asWritten(this.generated, variable);
      this.#declarations.set(variable, declaration);
    }
    return declaration;
  }

  standInsOf(file: SourceFile): readonly StandIn[] {
    if (!this.map) return [];
    const standIns = this.#standIns.get(file) ?? mapCode().standInsOf(this.map, file);
    this.#standIns.set(file, standIns);
    return standIns;
  }

  /** The author's imports and exports that the code reaches as `holder`, or as `holder.key`. */
  standInsAt(holder: Variable | undefined, key?: string): Declaration[] {
    const sources = this.map ? mapCode().sourcesUsing(this.map, holder, key) : [];
    return sources.flatMap(({ file }) =>
      file
        ? this.standInsOf(file)
            .filter((standIn) => standIn.holder === holder && standIn.path[1] === key)
            .map(({ authored }) => asWritten(file, authored))
        : [],
    );
  }

  /** The generated variable that stands, in the call at an offset, for one of the author's that a minifier removed. */
  substituteAt(offset: number, authored: Variable): Variable | undefined {
    return this.map ? mapCode().substituteAt(this.map, offset, authored) : undefined;
  }

  /** The call that V8 reports at `anchor`, in the file that `positionOf` gives for it. */
  writtenCall(call: Call, anchor: number): WrittenCall | undefined {
    const isAuthored = this.map !== null && this.positionOf(anchor)?.file !== this.generated;
    return this.map && isAuthored
      ? mapCode().authoredCall(this.map, call, anchor)
      : { file: this.generated, call };
  }

  /** The call with the types that Node stripped from it put back, if this is such a script. */
  withTypes({ anchor }: Call): WrittenCall | undefined {
    const file = this.#unstripped;
    const call = file?.outline?.calls.get(anchor);
    return file && call ? { file, call } : undefined;
  }

  #isLost(offset: number): boolean {
    return this.map?.lost.some(({ start, end }) => start < offset && offset < end) ?? false;
  }
}

/** Stripping replaces types with blanks, and here and there a semicolon or a moved bracket. */
export function isStripped(running: string, typed: string): boolean {
  if (!/^\s*(\/\/.*\s*)*$/.test(running.slice(typed.length)) || running.length < typed.length) return false;
  for (let index = 0; index < typed.length; index++) {
    if (running[index] !== typed[index] && !/[\s;()]/.test(running[index] ?? '')) return false;
  }
  return true;
}
