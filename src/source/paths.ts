import { builtin } from '../builtins.js';

export function isDependency(file: string | null): boolean {
  return file !== null && /(^|[\\/])node_modules[\\/]/.test(file);
}

/** An absolute path as a `file:` URL. Anything else stays as it is. */
export function urlOf(path: string): string {
  return builtin('path').isAbsolute(path) ? builtin('url').pathToFileURL(path).href : path;
}

/** A file's name without its folder and its extensions, which a compiler usually keeps. */
export function stemOf(path: string): string {
  return path.replace(/.*[\\/]/s, '').replace(/(?<=.)\..*/s, '');
}

/** Whether a script is a module that webpack evaluates under the name of its source, with other lines. */
export function isEvaluatedModule(url: string): boolean {
  return /^webpack(-internal)?:/.test(url);
}
