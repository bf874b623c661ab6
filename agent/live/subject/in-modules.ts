import { isDependency } from '../../../src/resolve/naming-rule.js';
import type { Access } from '../../../src/resolve/probe.js';
import { declarationIn } from '../../../src/resolve/variable-matches.js';
import type { ListedScript } from '../../../src/source/listed-script.js';
import { asWritten, type Declaration } from '../../../src/source/maps/declarations.js';
import type { MappedSource } from '../../../src/source/maps/source-map.js';
import type { Scope } from '../../../src/source/outline/model.js';
import type { Script } from '../../../src/source/script.js';
import { isProgramScript } from '../../debugger/scripts.js';
import type { CapturedThread } from '../captured-thread.js';
import { forEachScript, textOf } from '../wide/live-functions.js';
import { hasWord, mentionsAny } from '../wide/mentions.js';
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
  state: CapturedThread,
  names: readonly string[],
  { onlyProgram = false } = {},
): Promise<ModuleVariable[][]> {
  const { session, closures } = state;
  await closures.readProgram('first');
  const compiled = [...session.thread.scripts.listed.values()].filter(
    (it) => it.hasMap && isProgramScript(it),
  );
  const found = await modulesIn(state, names, compiled, true);
  if (found.length > 0 || onlyProgram) return found;

  // Only the dependencies that mention a name are read, so their number and size hardly matter.
  const scripts = closures.dependencyScripts;
  const mentions = await forEachScript(scripts, async (listed) => {
    const bundle = isProgramScript(listed) && (await session.script(listed.scriptId));
    return bundle ? mentionsAny(bundle, names) : hasWord(await textOf(session, listed), names);
  });
  await closures.readDependencies(
    'first',
    scripts.filter((_, index) => mentions[index]),
  );
  return modulesIn(state, names, compiled, false);
}

/** Searches the scopes that have been kept. In `compiled` scripts, a variable may run under another name. */
async function modulesIn(
  state: CapturedThread,
  names: readonly string[],
  compiled: readonly ListedScript[],
  isProgram: boolean,
): Promise<ModuleVariable[][]> {
  const { session, closures } = state;
  const { remote, thread } = session;
  const scopes = (await state.stack()).frames.flatMap(({ site, scopes }) =>
    scopes.map((scope): PlacedScope => ({ ...scope, script: site?.script ?? null, active: undefined })),
  );
  const scriptIds = new Set(await remote.ask('scriptsNaming', [...names]));
  const withScopes = closures.sites.scriptIds;
  for (const { scriptId } of compiled.filter((listed) => withScopes.has(listed.scriptId))) {
    const script = await session.script(scriptId);
    if (script && mentionsAny(script, names)) scriptIds.add(scriptId);
  }
  const seen = new Set<Scope | null>();
  for (const scriptId of scriptIds) {
    const listed = thread.scripts.listed.get(scriptId);
    if (!listed || (isProgram && !isProgramScript(listed))) continue;
    for (const kept of await remote.ask('scopesOfScript', scriptId)) {
      const placed = await closures.sites.place(kept);
      if (placed && !seen.has(placed.source)) scopes.push(placed);
      if (placed?.source) seen.add(placed.source);
    }
  }

  const sources = new Map<Script, MappedSource[]>();
  const variables = scopes.flatMap((scope) => {
    const { script } = scope;
    if (!script) return [];
    if (!sources.has(script)) sources.set(script, sourcesNaming(script, names, isProgram));
    return variablesIn(scope, script, sources.get(script) ?? [], names).filter(
      (variable) => !isProgram || !isDependency(pathOf(variable)),
    );
  });
  const isReadable = await remote.ask(
    'readable',
    variables.map(({ access }) => access),
  );
  const modules = byModule(variables.filter((_, index) => isReadable[index]));
  const first = names.find((name) => modules.some((module) => module.has(name)));
  return modules.filter((module) => module.has(first ?? '')).map((module) => [...module.values()]);
}

/** A bundle has thousands of sources, and parsing one costs far more than searching its text. */
function sourcesNaming({ map }: Script, names: readonly string[], onlyProgram: boolean): MappedSource[] {
  return (map?.sources ?? []).filter(
    ({ path, file }) => !(onlyProgram && isDependency(path)) && (!file || hasWord(file.text, names)),
  );
}

function variablesIn(
  scope: PlacedScope,
  script: Script,
  sources: readonly MappedSource[],
  names: readonly string[],
): ModuleVariable[] {
  const { source, slot, type } = scope;
  if (type === 'global' || (source && script.isAutonameCode(source.start))) return [];
  const at = (
    name: string,
    declaration: Declaration | undefined,
    path: readonly string[],
  ): ModuleVariable[] =>
    names.includes(name) && (declaration?.variable.scope ?? source)?.kind === 'top'
      ? [{ name, declaration, scope, access: { slots: [slot], path } }]
      : [];

  const paths = new Set<string | null>([null, ...sources.map(({ path }) => path)]);
  const renamed = [...((sources.length > 0 && source?.variables?.values()) || [])]
    .filter(({ start }) => paths.has(script.sourcePathAt(start)))
    .map(({ name }) => name);
  const declared = [...new Set([...names, ...renamed])].flatMap((name) => {
    const declaration = declarationIn(script, source, name);
    return declaration === null ? [] : at(declaration?.name ?? name, declaration, [name]);
  });
  const standIns = sources.flatMap(({ file }) =>
    file
      ? script
          .standInsOf(file)
          .filter(({ holder }) => (holder ? holder.scope === source : source?.kind === 'top'))
          .flatMap(({ authored, path }) => at(authored.name, asWritten(file, authored), path))
      : [],
  );
  return [...declared, ...standIns];
}

function pathOf({ declaration, scope }: ModuleVariable): string {
  return declaration?.path ?? scope.script?.generated.path ?? '';
}

/** In the order of their files, so that the rows of an answer are the same on every run. */
function byModule(variables: readonly ModuleVariable[]): Map<string, ModuleVariable>[] {
  const modules = new Map<string, Map<string, ModuleVariable>>();
  for (const variable of variables) {
    const path = pathOf(variable);
    const module = modules.get(path) ?? new Map<string, ModuleVariable>();
    modules.set(path, module);
    if (!module.has(variable.name)) module.set(variable.name, variable);
  }
  return [...modules].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, module]) => module);
}
