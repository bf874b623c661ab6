import { LIMITS } from '../../limits.js';
import { isDependency, isEvaluatedModule, urlOf } from '../paths.js';
import { percentDecoded } from './reference.js';

/** What an entry of a map's `sources` stands for. */
export type SourceName =
  /** A URL, which is a `file:` URL if the script has one. */
  | { kind: 'url'; url: string }
  /** A path from the folder in which the bundler ran, which the map does not name. */
  | { kind: 'project'; path: string }
  /** Code that the bundler wrote itself. */
  | { kind: 'generated' };

/** webpack and Rspack write `webpack://<package>/./<path>`, and Turbopack `turbopack:///[project]/<path>`. */
const BUNDLER_URL = /(?:^|\/)(?:webpack|webpack-internal|rspack|turbopack):\/\/?(.*)$/s;
const BUNDLERS_OWN_CODE =
  /(^|\/)(webpack\/(bootstrap|runtime\/.*|(before-|after-)?startup|universalModuleDefinition)$|\[turbopack\])|^(external [^/]*"|ignored\||$)/;
/** Rollup's plugins start such a name with a null character, and esbuild writes `<define:name>`. */
const VIRTUAL_MODULE = /(^|\/)(\0|<(define:|runtime>))|^umd:/;

export function sourceNameOf(source: string | null, mapUrl: string): SourceName {
  if (source === null) return { kind: 'project', path: '(unnamed source)' };
  if (VIRTUAL_MODULE.test(source)) return { kind: 'generated' };
  const [, named] = BUNDLER_URL.exec(source) ?? [];
  // ncc writes webpack's names as relative paths.
  if (named === undefined && BUNDLERS_OWN_CODE.test(source.replace(/^\.\.\//, '')))
    return { kind: 'generated' };
  // The URL of an evaluated module is no place on the disk, so an absolute path is not taken from it.
  const base = source.startsWith('/') && isEvaluatedModule(mapUrl) ? 'file:///' : mapUrl;
  if (named === undefined) return { kind: 'url', url: resolveUrl(source, base) };
  // The query tells apart two modules that were made from one file.
  const whole = percentDecoded(named.replace(/\?.*/s, ''));
  const relative = /(?:^|\/)(\.\.?\/.*)/s.exec(whole)?.[1];
  const path = relative ?? whole.replace(/^(@[^/]*\/)?[^/]*\/(\[project\]\/)?/, '');
  if (relative === undefined && BUNDLERS_OWN_CODE.test(path)) return { kind: 'generated' };
  return { kind: 'project', path: path.replace(/^(\.\/)+/, '') };
}

/**
 * Under webpack, Next.js lists its own sources as its published maps give them, from a folder of its package. So
 * they look like files outside the project. This gives the path that Turbopack has for such a source.
 */
export function pathInNext(path: string, mapUrl: string): string | undefined {
  const [, inPackage] = /^(?:\.\.\/){2,}(src\/.*)/.exec(path) ?? [];
  return inPackage && mapUrl.includes('/.next/') ? `node_modules/next/${inPackage}` : undefined;
}

/** Tools write paths more often than URLs, so `#` and a stray `%` are taken literally. */
export function resolveUrl(reference: string, base: string): string {
  if (/^[a-z]:[\\/]/i.test(reference)) return urlOf(reference);
  const escaped = reference.replace(/#|%(?![\da-f]{2})/gi, encodeURIComponent);
  return URL.canParse(escaped, base) ? new URL(escaped, base).href : reference;
}

/** The URL of a path, in which no character has a special meaning, from a folder or from a file in it. */
export function urlOfPath(path: string, base: string): string {
  return resolveUrl(path.replace(/[%?]/g, encodeURIComponent), base);
}

/** The folders in which the bundler may have run: that of the script, and those above it. */
export function foldersAbove(scriptUrl: string): string[] {
  if (!scriptUrl.startsWith('file:') || !URL.canParse(scriptUrl)) return [];
  const levels = Array.from({ length: LIMITS.projectFolderDepth }, (_, level) => `./${'../'.repeat(level)}`);
  return [...new Set(levels.map((path) => new URL(path, scriptUrl).href))];
}

/** The folder of the package that a script is in, if it is a dependency's. */
export function packageFolderOf(scriptUrl: string): string | undefined {
  return /^file:.*\/node_modules\/(@[^/]+\/)?[^/]+\//.exec(scriptUrl)?.[0];
}

/** The sources to look for in those folders. The program's own are less likely to be found in a wrong one. */
export function landmarksAmong<T extends { path: string }>(sources: readonly T[]): T[] {
  const own = sources.filter(({ path }) => !isDependency(path));
  return (own.length > 0 ? own : sources).slice(0, LIMITS.projectLandmarks);
}
