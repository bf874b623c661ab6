import { closureCandidate, globalCandidate } from '../../../src/resolve/candidates.js';
import { withImportedFrom } from '../../../src/resolve/imported-from.js';
import { type Candidate, TIER } from '../../../src/resolve/naming-rule.js';
import { declarationIn } from '../../../src/resolve/variable-matches.js';
import type { Warning } from '../../../src/results.js';
import type { Declaration } from '../../../src/source/maps/declarations.js';
import { isConstant, type Variable as SourceVariable } from '../../../src/source/outline/model.js';
import type { Script as Source } from '../../../src/source/script.js';
import { runSync } from '../../../src/steps.js';
import { type DeclaredVariable, variableOf } from '../../report/findings.js';
import { NODE, NONE } from '../graph/heap-graph.js';
import { type Owner, ownerOf, type Script } from '../graph/scripts.js';
import { describe } from '../graph/values.js';
import type { Scope } from './scopes.js';
import { type Program, SourceScopes } from './source-scopes.js';
import { absenceWarning, mapWarning, unmappedWarning } from './source-warnings.js';
import { type SourceOptions, Sources } from './sources.js';
import type { Variable } from './variables.js';

/** A variable as its author wrote it. */
export interface AuthoredVariable extends DeclaredVariable {
  /** By the author's file, so a bundled dependency's variable is a dependency's. */
  owner: Owner;
  isTopLevel: boolean;
  isImport: boolean;
  candidate: Candidate;
  /** Why the name or the line may not be the author's. */
  warning: Warning | undefined;
}

/** A function or a class as its author wrote it. */
export interface AuthoredFunction {
  name: string | null;
  file: string | null;
  line: number | null;
  owner: Owner;
}

/**
 * Gives the author's names, files and lines for what a snapshot holds, through source maps. A script is read and
 * parsed when something in it is first asked about.
 */
export class Declarations {
  readonly sources: Sources;
  readonly #program: Program;
  readonly #sourceScopes: SourceScopes;
  readonly #variables = new Map<Variable, AuthoredVariable | null>();
  readonly #generated = new Map<Variable, AuthoredVariable>();
  readonly #declared = new Map<SourceVariable, AuthoredVariable>();
  readonly #imports = new Map<
    AuthoredVariable,
    { declaration: Declaration; script: Script; candidate?: Candidate }
  >();
  readonly #functions = new Map<number, AuthoredFunction>();

  constructor(program: Program, options: SourceOptions = {}) {
    this.sources = new Sources(program.graph, program.scripts, options);
    this.#program = program;
    this.#sourceScopes = new SourceScopes(program, this.sources);
  }

  /** `null` for a variable that a compiler made up. */
  variable(variable: Variable): AuthoredVariable | null {
    let authored = this.#variables.get(variable);
    if (authored === undefined) {
      authored = this.#read(variable);
      this.#variables.set(variable, authored);
    }
    return authored;
  }

  /** The variable under its name in the code that ran, with no line. */
  asGenerated(variable: Variable): AuthoredVariable {
    const generated = this.#generated.get(variable) ?? this.#undeclared(variable);
    this.#generated.set(variable, generated);
    return generated;
  }

  /**
   * The imports and exports that compiled code reaches through this variable: as its property `key`, as in
   * `cache_1.users`, or with no `key` as the variable itself, as in a bundle.
   */
  standIns(variable: Variable, key?: string): AuthoredVariable[] {
    const { name, scope } = variable;
    const source = this.#mapped(scope?.script);
    const holder = source && this.#inSource(variable);
    if (!scope?.script || !source || (!holder && name !== 'exports')) return [];
    const { script } = scope;
    return source.standInsAt(holder, key).map((found) => this.#fromDeclaration(found, script, 'module'));
  }

  /** The first of `standIns`. */
  member(variable: Variable, key: string): AuthoredVariable | null {
    return this.standIns(variable, key)[0] ?? null;
  }

  /** The variable that a compiler turned into this property of a CommonJS file's exports. */
  exported(file: string, key: string): AuthoredVariable | null {
    const script = this.#program.scripts.ofFile(file);
    const [declaration] = this.#mapped(script)?.standInsAt(undefined, key) ?? [];
    return script && declaration ? this.#fromDeclaration(declaration, script, 'module') : null;
  }

  /** The variable's candidate, with `importedFrom` if it is an import. Finding that may parse other scripts. */
  completeCandidate(variable: AuthoredVariable): Candidate {
    const imported = this.#imports.get(variable);
    const source = this.sources.of(imported?.script);
    if (!imported || !source) return variable.candidate;
    const { all } = this.#program.scripts;
    imported.candidate ??= runSync(
      withImportedFrom(variable.candidate, source, imported.declaration, {
        listed: () =>
          all.map(({ url, hasSourceMap }, at) => ({ scriptId: String(at), url, hasMap: hasSourceMap })),
        script: (scriptId) => this.sources.of(all[Number(scriptId)]) ?? null,
      }),
    );
    return imported.candidate;
  }

  /** As `variable(variable).owner`, but without parsing any of the author's files. */
  ownerOf(variable: Variable): Owner {
    const { scope } = variable;
    const source = scope?.owner === 'program' ? this.#mapped(scope.script) : undefined;
    const start = source && this.#inSource(variable)?.start;
    const path = start === undefined ? null : source?.sourcePathAt(start);
    return path ? ownerOf(path) : (scope?.owner ?? 'program');
  }

  /** False if the source shows that the variable only ever holds a primitive. */
  mayHoldObject(variable: Variable): boolean {
    const declared = this.#inSource(variable);
    return declared?.initial.kind !== 'primitive' || !isConstant(declared);
  }

  functionAt(closure: number): AuthoredFunction {
    const shared = this.#program.graph.field(closure, 'shared');
    const known = this.#functions.get(shared) ?? this.#readFunction(closure);
    if (shared !== NONE) this.#functions.set(shared, known);
    return known;
  }

  /** As `functionAt`, but it also reads a script with no map, to give the line of the class and not its constructor's. */
  classAt(closure: number): AuthoredFunction {
    const found = this.functionAt(closure);
    const location = this.#program.scripts.locationOf(closure);
    const source = found.line === null ? undefined : this.sources.of(location?.script);
    const offset = location && source?.offsetOf(location);
    return {
      ...found,
      line: (offset === undefined ? undefined : source?.functionAt(offset)?.line) ?? found.line,
    };
  }

  /** The class or constructor function that made an object, or `NONE`. */
  classOf(object: number): number {
    const { graph } = this.#program;
    const made = graph.property(graph.property(object, '__proto__'), 'constructor');
    return graph.type(made) === NODE.closure ? made : NONE;
  }

  /** 'Pool', 'Array(3)', with the name that the author gave to the class. */
  describe(node: number): string {
    const { graph, scripts } = this.#program;
    const made = graph.type(node) === NODE.object ? this.classOf(node) : NONE;
    const isMapped = this.#mapped(scripts.ofFunction(made)) !== undefined;
    return (isMapped ? this.functionAt(made).name : null) ?? describe(graph, node);
  }

  /** Why the names or the lines of a script are not the author's, if they aren't. */
  warningAbout(script: Script, offset?: number): Warning | undefined {
    const absence = this.sources.absenceOf(script);
    if (absence) return absenceWarning(script, absence, this.sources);
    const source = this.sources.of(script);
    const problem = offset === undefined ? source?.mapProblem : source?.mapProblemAt(offset);
    return problem ? mapWarning(script, problem) : undefined;
  }

  /** The first such warning for the program's scripts with source maps. It may be why a name was not found. */
  programWarning(): Warning | undefined {
    for (const script of this.#program.scripts.locations.keys()) {
      const warning =
        script.hasSourceMap && script.owner === 'program' ? this.warningAbout(script) : undefined;
      if (warning) return warning;
    }
    return undefined;
  }

  #mapped(script: Script | undefined): Source | undefined {
    const source = script?.hasSourceMap ? this.sources.of(script) : undefined;
    return source?.map ? source : undefined;
  }

  #inSource({ name, scope }: Variable): SourceVariable | undefined {
    return scope ? this.#sourceScopes.of(scope)?.variables?.get(name) : undefined;
  }

  #read(variable: Variable): AuthoredVariable | null {
    const { name, scope } = variable;
    const source = this.sources.of(scope?.script);
    if (!scope?.script || !source) return this.asGenerated(variable);
    const inSource = this.#sourceScopes.of(scope);
    if (inSource && source.isAutonameCode(inSource.start)) return null;
    const declaration = name === 'this' ? undefined : declarationIn(source, inSource, name);
    if (declaration === undefined) return this.asGenerated(variable);
    return (
      declaration &&
      this.#fromDeclaration(declaration, scope.script, scope.kind, this.#inSource(variable)?.start)
    );
  }

  #fromDeclaration(
    declaration: Declaration,
    script: Script,
    type: Scope['kind'],
    offset?: number,
  ): AuthoredVariable {
    const known = this.#declared.get(declaration.variable);
    if (known) return known;
    const { name, path, isDisputed } = declaration;
    const candidate = closureCandidate({ name, declaration, type, source: null, file: path }, undefined);
    const { binding } = candidate;
    if (binding.scope === 'closure' && (type === 'block' || type === 'catch')) binding.scope = type;
    if (path === this.sources.of(script)?.generated.path) binding.file = script.file;
    if (binding.file === null) binding.line = null;
    const warning = isDisputed ? mapWarning(script, 'is stale') : this.warningAbout(script, offset);
    const owner = script.owner === 'program' && binding.file !== null ? ownerOf(binding.file) : script.owner;
    const authored = authoredVariable(candidate, owner, warning);
    this.#declared.set(declaration.variable, authored);
    if (authored.isImport) this.#imports.set(authored, { declaration, script });
    return authored;
  }

  #undeclared({ name, scope, imported, order }: Variable): AuthoredVariable {
    if (!scope) return authoredVariable(globalCandidate(name, order), 'program', undefined);
    const { script } = scope;
    const inSource = this.#sourceScopes.of(scope);
    const source = this.#mapped(script);
    const kind = scope.kind === 'module' && inSource?.kind === 'function' ? 'closure' : scope.kind;
    const isTopLevel = kind === 'module' || kind === 'script';
    const around = source && name === 'this' ? this.#functionOf(scope) : undefined;
    const candidate: Candidate = {
      binding: {
        name,
        scope: name === 'this' ? 'this' : kind,
        frame: null,
        functionName: around ? around.name : (scope.functionName ?? inSource?.owner.name ?? null),
        file: around?.file ?? script?.file ?? null,
        line: null,
        evidence: 'live',
      },
      tier: imported ? TIER.import : isTopLevel ? TIER.module : TIER.closure,
      // Deeper scopes are further in. Among equals the order is that of the snapshot.
      scopeOrder: isTopLevel ? 0 : scope.info / 2 ** 32 - scope.depth,
      declarationOrder: order,
    };
    const warning = script && (source && !around ? unmappedWarning(script, name) : this.warningAbout(script));
    // With no line, only its scope tells it from another variable of this name in the file.
    const position = isTopLevel ? -1 : -2 - scope.info;
    return { ...authoredVariable(candidate, around?.owner ?? scope.owner, warning), position };
  }

  /** The function whose own scope this is. If that is gone, one inside it still tells the file. */
  #functionOf({ closure, witness }: Scope): AuthoredFunction {
    return closure === NONE ? { ...this.functionAt(witness), name: null } : this.functionAt(closure);
  }

  #readFunction(closure: number): AuthoredFunction {
    const { graph, scripts } = this.#program;
    const name = graph.name(closure) || null;
    const location = scripts.locationOf(closure);
    if (!location) return { name, file: null, line: null, owner: 'hidden' };
    const { file, owner } = location.script;
    const source = this.#mapped(location.script);
    const offset = source?.offsetOf(location);
    const asItRan = {
      name,
      file,
      line: file === null || location.line < 0 ? null : location.line + 1,
      owner,
    };
    if (!source || offset === undefined) return asItRan;
    const named = source.functionAt(offset);
    const origin = source.map?.originOf(offset);
    const place = named ?? (origin && { name: null, path: origin.source.path, line: origin.place.line + 1 });
    if (!place?.path) return asItRan;
    return {
      name: place.name,
      file: place.path,
      line: place.line,
      owner: owner === 'program' ? ownerOf(place.path) : owner,
    };
  }
}

function authoredVariable(
  candidate: Candidate,
  owner: Owner,
  warning: Warning | undefined,
): AuthoredVariable {
  const { tier } = candidate;
  return {
    ...variableOf(candidate),
    owner,
    isTopLevel: tier > TIER.closure,
    isImport: tier === TIER.import,
    candidate,
    warning,
  };
}
