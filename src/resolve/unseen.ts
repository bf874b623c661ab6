import { asWritten, type Declaration } from '../source/maps/declarations.js';
import { chainOf, type Scope, scopeAt, type Variable } from '../source/outline/model.js';
import type { Script } from '../source/script.js';
import type { Frame, Site, Stack } from './stack.js';

/** The author's variables that a frame has, or would have had, but whose values V8 does not show. */
export function unseenVariables(stack: Stack, frame: Frame): Declaration[] {
  const { site } = frame;
  if (!site?.running) return [];
  // A suspended caller shows nothing, and on Node 20 neither does a class's static block.
  if (frame.scopes.length === 0) return notShownElsewhere(stack, site);

  const unseen = site.script.map ? [...removedByCompiler(site)] : [];
  const { owner } = site.running;
  for (const { source, slot } of frame.scopes) {
    if (source?.owner !== owner) continue;
    for (const name of stack.scans[slot]?.blank ?? []) {
      const variable = source.variables?.get(name);
      if (!variable || variable.captured) continue;
      // V8 never drops the parameters of a plain list, so `undefined` there is the real value.
      if (variable.kind === 'parameter' && !owner.parameters.includes(null)) continue;
      const declaration = site.script.declarationOf(variable);
      if (declaration && mayBeRunning(site, declaration)) unseen.push(declaration);
    }
  }
  return unseen;
}

/** A minifier that inlines a function moves its variables into the host, where they stay though it is not running. */
function mayBeRunning({ script, running, written }: Site, { variable }: Declaration): boolean {
  const { owner } = variable.scope;
  if (!script.map || !running || owner === written.scope?.owner || owner.kind === 'top') return true;
  const host = script.positionOf(running.owner.start);
  return !host?.file.outline || scopeAt(host.file.outline, host.offset + 1).owner === owner;
}

function variablesOf(scopes: readonly Scope[]): Variable[] {
  return scopes.flatMap((scope) => [...(scope.variables?.values() ?? [])]);
}

/** A function's variables and the captured ones around it, less those that a frame on the stack closes over. */
function notShownElsewhere({ frames }: Stack, site: Site): Declaration[] {
  const { script, written, running } = site;
  const copied = new Set(frames.flatMap(({ scopes }) => scopes.map(({ source }) => source)));
  // In a recursion, the copy of the function's own scope is that of another call.
  const calls = frames.filter((frame) => frame.site?.running?.owner === running?.owner);
  for (const scope of running && calls.length > 1 ? chainOf(running) : []) {
    if (scope.owner === running?.owner && scope.kind !== 'top') copied.delete(scope);
  }
  const shown = new Set<Variable | undefined>();
  for (const variable of variablesOf(running ? chainOf(running).filter((scope) => copied.has(scope)) : [])) {
    if (variable.captured) shown.add(script.declarationOf(variable)?.variable);
  }
  const sharesFile = frames.some(
    (frame) => frame.scopes.length > 0 && frame.site?.written.file === written.file,
  );
  return variablesOf(written.scope ? chainOf(written.scope) : [])
    .filter((variable) => variable.captured || variable.scope.owner === written.scope?.owner)
    .filter((variable) => !shown.has(variable) && !(sharesFile && variable.kind === 'import'))
    .flatMap((variable) =>
      written.file === script.generated
        ? (script.declarationOf(variable) ?? [])
        : asWritten(written.file, variable),
    );
}

const removedBySite = new WeakMap<Site, Declaration[]>();
const keptByScope = new WeakMap<Scope, Set<Variable | undefined>>();

function keptIn(script: Script, scope: Scope): Set<Variable | undefined> {
  const kept =
    keptByScope.get(scope) ?? new Set(variablesOf([scope]).map((own) => script.declarationOf(own)?.variable));
  keptByScope.set(scope, kept);
  return kept;
}

/** A minifier writes `f(new A())` for `const a = new A(); f(a)`. */
function removedByCompiler(site: Site): Declaration[] {
  const { script, written, running } = site;
  let removed = removedBySite.get(site);
  if (removed) return removed;
  removed = [];
  if (running && written.scope && written.file !== script.generated) {
    const { owner } = written.scope;
    const kept = chainOf(running).map((scope) => keptIn(script, scope));
    const standIns = new Set(script.standInsOf(written.file).map(({ authored }) => authored));
    removed = variablesOf(chainOf(written.scope).filter((scope) => scope.owner === owner))
      .filter(
        (variable) =>
          variable.kind !== 'import' && !standIns.has(variable) && !kept.some((set) => set.has(variable)),
      )
      .map((variable) => asWritten(written.file, variable));
  }
  removedBySite.set(site, removed);
  return removed;
}
