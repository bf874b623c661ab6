import { isDependency } from '../../../src/resolve/naming-rule.js';
import type { Access } from '../../../src/resolve/probe.js';
import { declarationIn } from '../../../src/resolve/variable-matches.js';
import { asWritten, type Declaration } from '../../../src/source/maps/declarations.js';
import type { Script } from '../../../src/source/script.js';
import type { SourceFile } from '../../../src/source/source-file.js';
import { isProgramScript } from '../../debugger/scripts.js';
import type { ThreadState } from '../thread-state.js';
import type { PlacedScope } from '../wide/sites.js';

/** A top-level variable of one module, and where its value is. */
export interface ModuleVariable {
  name: string;
  declaration: Declaration | undefined;
  scope: PlacedScope;
  access: Access;
}

/**
 * For each module that has the first of `names` that any has, its variables of those names. Dependencies
 * count only if the program's own modules have none.
 */
export async function modulesNaming(
  state: ThreadState,
  names: readonly string[],
): Promise<ModuleVariable[][]> {
  const { session, closures } = state;
  const { remote, thread } = session;
  await closures.gather();
  const naming = new Set(await remote.ask('scriptsNaming', [...names]));
  const onStack = (await state.stack()).frames.flatMap(({ site, scopes }) =>
    scopes.map((scope): PlacedScope => ({ ...scope, script: site?.script ?? null, active: undefined })),
  );

  for (const isProgram of [true, false]) {
    const scopes = onStack.filter(({ script }) => isDependency(script?.generated.path ?? null) !== isProgram);
    for (const scriptId of closures.sites.scriptIds) {
      const listed = thread.scripts.listed.get(scriptId);
      if (!listed || isProgramScript(listed) !== isProgram) continue;
      if (
        !naming.has(scriptId) &&
        !(isProgram && listed.hasMap && mentions(await session.script(scriptId), names))
      )
        continue;
      for (const kept of await remote.ask('scopesOfScript', scriptId)) {
        const placed = await closures.sites.place(kept);
        if (placed) scopes.push(placed);
      }
    }
    const variables = scopes.flatMap((scope) => variablesIn(scope, names));
    const isReadable = await remote.ask(
      'readable',
      variables.map(({ access }) => access),
    );
    const modules = byModule(variables.filter((_, index) => isReadable[index]));
    const first = names.find((name) => modules.some((module) => module.has(name)));
    if (first !== undefined)
      return modules.filter((module) => module.has(first)).map((module) => [...module.values()]);
  }
  return [];
}

function mentions(script: Script | null, names: readonly string[]): boolean {
  return script?.map?.sources.some(({ file }) => !file || hasAny(file, names)) ?? false;
}

function hasAny({ text }: SourceFile, names: readonly string[]): boolean {
  return names.some((name) => text.includes(name));
}

function variablesIn(scope: PlacedScope, names: readonly string[]): ModuleVariable[] {
  const { script, source, slot, type } = scope;
  if (!script || type === 'global' || (source && script.isAutonameCode(source.start))) return [];
  const at = (
    name: string,
    declaration: Declaration | undefined,
    path: readonly string[],
  ): ModuleVariable[] =>
    names.includes(name) && (declaration?.variable.scope ?? source)?.kind === 'top'
      ? [{ name, declaration, scope, access: { slots: [slot], path } }]
      : [];

  const generated = new Set([...names, ...(script.map ? (source?.variables?.keys() ?? []) : [])]);
  const own = [...generated].flatMap((name) => {
    const declaration = declarationIn(script, source, name);
    return declaration === null ? [] : at(declaration?.name ?? name, declaration, [name]);
  });
  const standIns = (script.map?.sources ?? []).flatMap(({ file }) =>
    file && hasAny(file, names)
      ? script
          .standInsOf(file)
          .filter(({ holder }) => (holder ? holder.scope === source : source?.kind === 'top'))
          .flatMap(({ authored, path }) => at(authored.name, asWritten(file, authored), path))
      : [],
  );
  return [...own, ...standIns];
}

/** In the order of their files, so that the rows of an answer are the same on every run. */
function byModule(variables: readonly ModuleVariable[]): Map<string, ModuleVariable>[] {
  const modules = new Map<string, Map<string, ModuleVariable>>();
  for (const variable of variables) {
    const path = variable.declaration?.path ?? variable.scope.script?.generated.path ?? '';
    const module = modules.get(path) ?? new Map<string, ModuleVariable>();
    modules.set(path, module);
    if (!module.has(variable.name)) module.set(variable.name, variable);
  }
  return [...modules].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, module]) => module);
}
