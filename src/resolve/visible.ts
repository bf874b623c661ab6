import { asWritten, type Declaration } from '../source/maps/declarations.js';
import { chainOf, isConstant, type Scope, type Variable, variableNamed } from '../source/outline/model.js';
import type { Script } from '../source/script.js';
import type { Access } from './probe.js';
import type { Frame, Site } from './stack.js';

/** How the running code reaches one of the author's variables. */
export interface Route {
  path: readonly string[];
  /** The scope of the running code that has the first name; `undefined` if no source declares it. */
  scope: Scope | undefined;
}

const generatedByScope = new WeakMap<Scope, Map<Variable | undefined, Variable>>();

function generatedIn(script: Script, scope: Scope, authored: Variable): Variable | undefined {
  let generated = generatedByScope.get(scope);
  if (!generated) {
    generated = new Map(
      [...(scope.variables?.values() ?? [])].map((own) => [script.declarationOf(own)?.variable, own]),
    );
    generatedByScope.set(scope, generated);
  }
  return generated.get(authored);
}

/** `null` if the compiler removed the variable. */
export function routeTo({ script, offset, running, written }: Site, authored: Variable): Route | null {
  if (written.file === script.generated) return { path: [authored.name], scope: authored.scope };
  for (const scope of running ? chainOf(running) : []) {
    const generated = generatedIn(script, scope, authored);
    if (generated) return { path: [generated.name], scope };
  }
  const standIn = script.standInsOf(written.file).find((candidate) => candidate.authored === authored);
  if (standIn) return { path: standIn.path, scope: standIn.holder?.scope };
  // A minifier that inlines a function may write the caller's variable in the place of a parameter.
  const substitute = script.substituteAt(offset, authored);
  return substitute ? { path: [substitute.name], scope: substitute.scope } : null;
}

/** The variable that the author would mean by a name at this place. */
export function declarationNamed({ script, written }: Site, name: string): Declaration | undefined {
  if (!written.scope) return undefined;
  if (script.map && written.file === script.generated) {
    // The map has names but its sources cannot be read.
    const variables = chainOf(written.scope).flatMap((scope) => [...(scope.variables?.values() ?? [])]);
    return variables
      .map((variable) => script.declarationOf(variable) ?? undefined)
      .find((found) => found?.name === name);
  }
  const variable = variableNamed(name, written.scope);
  return variable && asWritten(written.file, variable);
}

/** Where the probe finds a variable for a frame; `null` if the compiler removed it. */
export function accessTo(frame: Frame, declaration: Declaration): Access | null {
  const route = frame.site && routeTo(frame.site, declaration.variable);
  if (!route) return null;
  // At the top of a classic script, V8 keeps the variables in the script scope and the global object.
  const isTop = route.scope === undefined || route.scope.kind === 'top';
  const scopes = frame.scopes.filter(({ source, type }) =>
    isTop ? source?.kind === 'top' || type === 'script' || type === 'global' : source === route.scope,
  );
  return { slots: scopes.map(({ slot }) => slot), path: route.path };
}

/** Where the probe finds what the author would mean by a name in a frame. */
export function accessByName(frame: Frame, name: string): Access | null {
  const declaration = frame.site ? declarationNamed(frame.site, name) : undefined;
  if (declaration) return accessTo(frame, declaration);
  // With a map, a name that the author did not declare must not find a generated variable that has it.
  const scopes = frame.scopes.filter(
    ({ source }) => !frame.site?.script.map || !source?.variables?.has(name),
  );
  return { slots: scopes.map(({ slot }) => slot), path: [name] };
}

/** The variables of the frame's own function, or of its file at top level, less the shadowed ones. */
export function ownDeclarations({ site }: Frame): Declaration[] {
  if (!site?.written.scope) return [];
  const { script, written } = site;
  const { owner } = site.written.scope;
  const byName = new Map<string, Declaration>();
  for (const scope of chainOf(site.written.scope)
    .filter((link) => link.owner === owner)
    .reverse()) {
    const variables = [...(scope.variables?.values() ?? [])].sort((a, b) => a.start - b.start);
    for (const variable of variables) {
      const declaration =
        written.file === script.generated
          ? script.declarationOf(variable)
          : asWritten(written.file, variable);
      if (declaration) byName.set(declaration.name, declaration);
    }
  }
  return [...byName.values()];
}

/** Whether the frame has yet to run the declaration. Node 20 shows such a variable as `undefined`. */
export function isUnset({ site }: Frame, { variable }: Declaration): boolean {
  if (variable.kind !== 'lexical' || variable.scope.owner !== site?.written.scope?.owner) return false;
  const isDeclaredEmpty = variable.initial.kind === 'nothing' || !isConstant(variable);
  return site.written.offset < (isDeclaredEmpty ? variable.start : variable.setAt);
}
