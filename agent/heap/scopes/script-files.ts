import { readFileSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { AutonameError } from '../../../src/errors.js';
import { LIMITS } from '../../../src/limits.js';
import { readLocalFiles } from '../../../src/source/disk.js';
import type { ReadFiles } from '../../../src/source/maps/load-map.js';
import { urlOf } from '../../../src/source/paths.js';
import { traceIgnored } from '../../../src/trace.js';
import { printable } from '../../report/path-text.js';

/** UTF-8 takes at most this many bytes for a character that takes one in V8, or two. */
const UTF_8_FACTOR = 2;
const BYTE_ORDER_MARK_BYTES = 3;

/** Throws unless `build` is a folder. */
export function checkBuildFolder(build: string): void {
  let isFolder = false;
  try {
    isFolder = statSync(build).isDirectory();
  } catch (error) {
    traceIgnored('looking for the build', error);
  }
  if (isFolder) return;
  throw new AutonameError(
    'no-such-file',
    `There is no folder ${printable(build)}. Give --build the folder that holds the program's built files.`,
  );
}

/**
 * Where a script that ran as `file` may be on this machine. `build` may stand for any folder on its path, so
 * /srv/app/dist/main.js is looked for as srv/app/dist/main.js in it, and so on down to main.js.
 */
export function possiblePaths(file: string, build: string | undefined): string[] {
  const parts = file
    .replace(/^https?:\/\/[^/]*|[?#][^/\\]*$/g, '')
    .split(/[\\/]+/)
    .filter((part) => part !== '' && part !== '..' && !part.endsWith(':'));
  const inBuild = build === undefined ? [] : parts.map((_, at) => resolve(build, ...parts.slice(at)));
  return isLocalPath(file) ? [...inBuild, file] : inBuild;
}

/** A path that starts with two slashes may name another machine, which a snapshot must not make us contact. */
export function isLocalPath(file: string): boolean {
  return isAbsolute(file) && !/^[\\/]{2}/.test(file);
}

/**
 * The text of a script's file; `null` if the file is too large to be that script, and `undefined` if there is
 * none. The path is the snapshot's word, so only a plain file is opened.
 */
export function readScriptFile(path: string, bytesInMemory: number): string | null | undefined {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats?.isFile() || stats.size === 0) return undefined;
    const most = Math.min(UTF_8_FACTOR * bytesInMemory + BYTE_ORDER_MARK_BYTES, LIMITS.fileBytes);
    return stats.size <= most ? readFileSync(path, 'utf8') : null;
  } catch (error) {
    traceIgnored("reading a snapshot's script", error);
    return undefined;
  }
}

/** Reads the map and the sources of a script that ran as `file`, from where they lie relative to its copy. */
export function filesBeside(file: string, copy: string): ReadFiles {
  if (file === copy) return readLocalFiles;
  const moved = (url: string): string => {
    try {
      return urlOf(join(dirname(copy), relative(dirname(file), fileURLToPath(url))));
    } catch (error) {
      traceIgnored('finding a file in the build', error);
      return '';
    }
  };
  return (urls) => readLocalFiles(urls.map(moved));
}
