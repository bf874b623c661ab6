import type { Binding, ScopeKind } from '../results.js';
import type { Declaration } from '../source/maps/declarations.js';
import { contains, type Routine, type Scope } from '../source/outline/model.js';
import type { ScopeType } from './layout.js';
import { type Candidate, TIER } from './naming-rule.js';
import type { Frame, Site } from './stack.js';
import type { VariableMatch } from './variable-matches.js';

const WRAPPER_PARAMETERS = ['exports', 'require', 'module', '__filename', '__dirname'];

function isWrapperParameter(name: string): boolean {
  return WRAPPER_PARAMETERS.includes(name);
}

/** A place in the order of scopes that no nesting reaches. */
const FAR = 1_000_000;

function kindOf(scope: Scope, active: Routine | undefined): ScopeKind {
  if (scope.kind === 'top') return 'module';
  if (scope.kind === 'with') return 'with';
  if (scope.owner !== active) return 'closure';
  return scope.kind === 'function' ? 'local' : scope.kind === 'catch' ? 'catch' : 'block';
}

function declaredBinding({ name, path, line, variable }: Declaration, scope: ScopeKind): Binding {
  const functionName = variable.scope.owner.name ?? null;
  return { name, scope, frame: null, functionName, file: path, line, evidence: 'live' };
}

export function globalCandidate(name: string, order: number): Candidate {
  return {
    binding: {
      name,
      scope: 'global',
      frame: null,
      functionName: null,
      file: null,
      line: null,
      evidence: 'live',
    },
    tier: TIER.global,
    scopeOrder: 0,
    declarationOrder: order,
  };
}

/** Puts a match as the naming rule takes it, in the frame that it belongs to. */
export function stackCandidate(match: VariableMatch, frame: Frame): Candidate {
  const { declaration, scope, name, evidence } = match;
  const { site } = frame;
  const isScript = scope?.type === 'script';
  const place = (binding: Binding, scopeOrder: number, declarationOrder: number): Candidate => ({
    binding: { ...binding, frame: frame.index, evidence },
    tier: TIER.stack,
    scopeOrder: isScript ? 2 * FAR : scopeOrder,
    declarationOrder,
  });

  if (declaration) {
    const { variable, file } = declaration;
    const isWritten = file === site?.written.file;
    // A minifier may have put one function inside another, so the variable's own can be any around the place.
    const isInlined = !isWritten || !contains(variable.scope, site.written.offset);
    const runsIn = scope?.source?.owner === site?.running?.owner && scope?.source?.kind !== 'top';
    const active = isInlined && runsIn ? variable.scope.owner : site?.written.scope?.owner;
    const kind = isScript ? 'script' : kindOf(variable.scope, active);
    const depth =
      isInlined && variable.scope.kind !== 'top'
        ? Math.min(variable.scope.depth, 1) - 0.5
        : variable.scope.depth;
    return place(declaredBinding(declaration, kind), FAR - depth, variable.start);
  }

  const routine = (scope ? scope.source : site?.written.scope)?.owner;
  const binding: Binding = {
    name,
    scope: scope ? undeclaredKind(scope.type, scope.source) : 'this',
    frame: null,
    functionName: routine
      ? (routine.name ?? null)
      : (!isScript && scope?.type !== 'closure' && frame.functionName) || null,
    file: isScript ? null : pathOf(site),
    line: !scope && routine && site ? site.written.file.lines.numberOf(routine.start) : null,
    evidence,
  };
  if (!scope) return place(binding, -1, 0);
  const scopeOrder = scope.source ? FAR - scope.source.depth : frame.scopes.indexOf(scope);
  return place(binding, scopeOrder, undeclaredOrder(name));
}

/** A variable of a scope that a live function closes over. */
export interface ClosureVariable {
  name: string;
  declaration: Declaration | undefined;
  type: ScopeType;
  /** The scope of the running code. */
  source: Scope | null;
  file: string | null;
}

/** Puts a variable that is on no stack as the naming rule takes it. `active` is its suspended function. */
export function closureCandidate(found: ClosureVariable, active: Routine | undefined): Candidate {
  const { name, declaration, type, source, file } = found;
  const scope = declaration?.variable.scope ?? source;
  const isActive = active !== undefined && source?.owner === active;
  const written = declaration && kindOf(declaration.variable.scope, isActive ? scope?.owner : undefined);
  const kind = type === 'script' ? type : (written ?? undeclaredKind(type, source));
  const functionName = source?.owner.name ?? null;
  const isTop = kind === 'module' || kind === 'script';
  return {
    binding: declaration
      ? declaredBinding(declaration, kind)
      : { name, scope: kind, frame: null, functionName, file, line: null, evidence: 'live' },
    tier: !isTop ? TIER.closure : declaration?.variable.initial.kind === 'import' ? TIER.import : TIER.module,
    // Deeper scopes are further in, and among equals the order is that of the file.
    scopeOrder: isTop || !scope ? 0 : scope.start / 2 ** 32 - scope.depth,
    declarationOrder: declaration?.variable.start ?? undeclaredOrder(name),
  };
}

function undeclaredOrder(name: string): number {
  return isWrapperParameter(name) ? WRAPPER_PARAMETERS.indexOf(name) - FAR : 0;
}

function undeclaredKind(type: ScopeType, source: Scope | null): ScopeKind {
  if (type !== 'script' && source?.kind === 'top') return 'module';
  return type === 'eval' || type === 'wasm-expression-stack' ? 'local' : type;
}

export function pathOf(site: Site | null): string | null {
  return site && (site.script.map?.originOf(site.offset)?.source.path ?? site.written.file.path);
}
