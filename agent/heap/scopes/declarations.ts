import { closureCandidate, globalCandidate } from '../../../src/resolve/candidates.js';
import { type Candidate, TIER } from '../../../src/resolve/naming-rule.js';
import { declarationIn } from '../../../src/resolve/variable-matches.js';
import type { Warning } from '../../../src/results.js';
import { asWritten, type Declaration } from '../../../src/source/maps/declarations.js';
import { scopeAt } from '../../../src/source/outline/model.js';
import type { Script as Source } from '../../../src/source/script.js';
import { type DeclaredVariable, variableOf } from '../../report/findings.js';
import { EDGE, NODE, NONE } from '../graph/heap-graph.js';
import { type Owner, ownerOf } from '../graph/scripts.js';
import { describe } from '../graph/values.js';
import type { Scope } from './scopes.js';
import { type Program, SourceScopes } from './source-scopes.js';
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
  readonly #program: Program;
  readonly #sources: Sources;
  readonly #sourceScopes: SourceScopes;
  readonly #variables = new Map<Variable, AuthoredVariable | null>();
  readonly #declared = new Map<Declaration['variable'], AuthoredVariable>();
  readonly #functions = new Map<number, AuthoredFunction>();

  constructor(program: Program, options: SourceOptions = {}) {
    this.#program = program;
    this.#sources = new Sources(program.graph, program.scripts, options);
    this.#sourceScopes = new SourceScopes(program, this.#sources);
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

  /** The import or export that compiled code reaches as a property of this variable, as in `cache_1.users`. */
  member({ name, scope }: Variable, key: string): AuthoredVariable | null {
    const source = scope?.script?.hasSourceMap ? this.#sources.of(scope.script) : undefined;
    if (!scope || !source) return null;
    const [declaration] = standInsAt(source, this.#sourceScopes.of(scope)?.variables?.get(name), name, key);
    return declaration ? this.#fromDeclaration(declaration, scope) : null;
  }

  /** The variable that a compiler turned into this property of a CommonJS file's exports. */
  exported(file: string, key: string): AuthoredVariable | null {
    const script = [...this.#program.scripts.locations.keys()].find((found) => found.file === file);
    const source = script?.hasSourceMap ? this.#sources.of(script) : undefined;
    const [declaration] = source ? standInsAt(source, undefined, 'exports', key) : [];
    return declaration ? this.#fromDeclaration(declaration, null) : null;
  }

  functionAt(closure: number): AuthoredFunction {
    const shared = this.#program.graph.field(closure, 'shared');
    const known = this.#functions.get(shared) ?? this.#readFunction(closure);
    if (shared !== NONE) this.#functions.set(shared, known);
    return known;
  }

  /** The class or constructor function that made an object, or `NONE`. */
  classOf(object: number): number {
    const { graph } = this.#program;
    const edge = graph
      .edges(graph.property(object, '__proto__'), EDGE.property)
      .find((own) => graph.edgeName(own) === 'constructor');
    const made = edge === undefined ? NONE : graph.target(edge);
    return graph.type(made) === NODE.closure ? made : NONE;
  }

  /** 'Pool', 'Array(3)', with the name that the author gave to the class. */
  describe(node: number): string {
    const { graph, scripts } = this.#program;
    const made = graph.type(node) === NODE.object ? this.classOf(node) : NONE;
    const isMapped = scripts.ofFunction(made)?.hasSourceMap;
    return (isMapped ? this.functionAt(made).name : null) ?? describe(graph, node);
  }

  /** The variable as the snapshot alone shows it. */
  asGenerated({ name, scope, imported, order }: Variable): AuthoredVariable {
    if (!scope) return authoredVariable(globalCandidate(name, order), 'program');
    const source = this.#sourceScopes.of(scope);
    const kind = scope.kind === 'module' && source?.kind === 'function' ? 'closure' : scope.kind;
    const isTopLevel = kind === 'module' || kind === 'script';
    const candidate: Candidate = {
      binding: {
        name,
        scope: name === 'this' ? 'this' : kind,
        frame: null,
        functionName: scope.functionName ?? source?.owner.name ?? null,
        file: scope.script?.file ?? null,
        line: null,
        evidence: 'live',
      },
      tier: imported ? TIER.import : isTopLevel ? TIER.module : TIER.closure,
      // Deeper scopes are further in. Among equals the order is that of the snapshot.
      scopeOrder: isTopLevel ? 0 : scope.info / 2 ** 32 - scope.depth,
      declarationOrder: order,
    };
    // With no line, only its scope tells it from another variable of this name in the file.
    return { ...authoredVariable(candidate, scope.owner), position: isTopLevel ? -1 : -2 - scope.info };
  }

  #read(variable: Variable): AuthoredVariable | null {
    const { name, scope } = variable;
    const source = this.#sources.of(scope?.script);
    const declaration =
      scope && source ? declarationIn(source, this.#sourceScopes.of(scope), name) : undefined;
    return declaration === undefined
      ? this.asGenerated(variable)
      : declaration && this.#fromDeclaration(declaration, scope);
  }

  #fromDeclaration(declaration: Declaration, scope: Scope | null): AuthoredVariable {
    const known = this.#declared.get(declaration.variable);
    if (known) return known;
    const { name, path } = declaration;
    const type = scope?.kind ?? 'module';
    const candidate = closureCandidate({ name, declaration, type, source: null, file: path }, undefined);
    const { binding } = candidate;
    if (binding.scope === 'closure' && (type === 'block' || type === 'catch')) binding.scope = type;
    if (path === null) binding.line = null;
    const authored = authoredVariable(candidate, ownerOf(path));
    this.#declared.set(declaration.variable, authored);
    return authored;
  }

  #readFunction(closure: number): AuthoredFunction {
    const { graph, scripts } = this.#program;
    const name = graph.name(closure) || null;
    const location = scripts.locationOf(closure);
    if (!location) return { name, file: null, line: null, owner: 'hidden' };
    const { file, owner, hasSourceMap } = location.script;
    const source = hasSourceMap ? this.#sources.of(location.script) : undefined;
    const position = source?.positionOf(source.offsetOf(location) ?? 0);
    if (!position?.file.outline) return { name, file, line: file === null ? null : location.line + 1, owner };
    const { path, lines, outline } = position.file;
    const written = scopeAt(outline, position.offset + 1).owner.name;
    return { name: written ?? name, file: path, line: lines.numberOf(position.offset), owner: ownerOf(path) };
  }
}

function authoredVariable(candidate: Candidate, owner: Owner): AuthoredVariable {
  const { tier } = candidate;
  const isImport = tier === TIER.import;
  return {
    ...variableOf(candidate),
    owner,
    isTopLevel: tier > TIER.closure,
    isImport,
    candidate,
    warning: undefined,
  };
}

function standInsAt(
  source: Source,
  holder: Declaration['variable'] | undefined,
  name: string,
  key: string,
): Declaration[] {
  return (source.map?.sources ?? []).flatMap(({ file }) =>
    file?.text.includes(key)
      ? source
          .standInsOf(file)
          .filter(
            (standIn) => standIn.holder === holder && standIn.path[0] === name && standIn.path[1] === key,
          )
          .map((standIn) => asWritten(file, standIn.authored))
      : [],
  );
}
