import { builtin } from '../builtins.js';
import { traceIgnored } from '../trace.js';
import { isDependency } from './paths.js';
import { pathOfUrl } from './source-file.js';

const EXTENSION = /\.[cm]?[jt]sx?$/;
const EXTENSIONS = ['.ts', '.tsx', '.js', '.jsx', '.mjs'];

export function isRelative(specifier: string): boolean {
  return /^\.\.?(\/|$)/.test(specifier);
}

/** The part after an alias such as `@/`, which stands for a folder of the project, whichever that is. */
export function afterAlias(specifier: string): string | undefined {
  return /^[@~]\/(.+)/.exec(specifier)?.[1];
}

/** The files at which a bundler looks for a relative import. */
export function filesFor(specifier: string, importer: string): string[] {
  const { dirname, join } = builtin('path');
  const path = join(dirname(importer), specifier);
  const stems = [path.replace(EXTENSION, ''), join(path, 'index')];
  return [...new Set([path, ...stems.flatMap((stem) => EXTENSIONS.map((extension) => stem + extension))])];
}

/** Those of `items` whose path fits best. More than one path among them means that the import is ambiguous. */
export function bestFits<T>(items: readonly T[], rank: (item: T) => number): T[] {
  const ranks = items.map(rank);
  const top = ranks.reduce((most, one) => Math.max(most, one), 1);
  return items.filter((_, index) => ranks[index] === top);
}

/** How well a path fits a specifier: 0 if it does not, and more for the file that a resolver would try earlier. */
export function rankerOf(specifier: string, importer: string): (path: string) => number {
  const { dirname, join, sep } = builtin('path');
  const ranker =
    (wanted: string, fits: (path: string, wanted: string) => boolean) =>
    (path: string): number => {
      if (fits(path, wanted)) return 3;
      // TypeScript imports `a.ts` as `./a` or `./a.js`.
      const stem = path.replace(EXTENSION, '');
      return fits(stem, wanted.replace(EXTENSION, '')) ? 2 : fits(stem, join(wanted, 'index')) ? 1 : 0;
    };
  if (isRelative(specifier))
    return ranker(join(dirname(importer), specifier.replace(/\?.*/, '')), (path, wanted) => path === wanted);
  const aliased = afterAlias(specifier);
  if (aliased) {
    const rank = ranker(
      join(aliased),
      (path, end) => !isDependency(path) && (sep + path).endsWith(sep + end),
    );
    return (path) => Math.sign(rank(path));
  }
  const resolved = resolvedHere(specifier, importer);
  return (path) => (path === resolved ? 1 : 0);
}

/** What a package's name leads to on this machine. It counts only if the target has loaded a file of that path. */
function resolvedHere(specifier: string, importer: string): string | undefined {
  if (specifier.startsWith('file:')) return pathOfUrl(specifier);
  try {
    return builtin('module').createRequire(importer).resolve(specifier);
  } catch (error) {
    traceIgnored('resolving an import', error);
    return undefined;
  }
}
