import { builtin } from '../builtins.js';
import { LIMITS } from '../limits.js';
import { urlOf } from './paths.js';
import type { ScriptInfo } from './script.js';
import { withoutBom } from './source-file.js';

/**
 * Reads regular files by `file:` URL, up to `maxBytes` in all. It also runs inside a remote target, so it uses nothing but its
 * arguments. A map may name anything, and reading a pipe or a device would never end.
 */
export function readFilesWith(
  fs: typeof import('node:fs'),
  toPath: (url: string) => string,
  maxBytes: number,
  urls: string[],
): (string | null)[] {
  let bytesLeft = maxBytes;
  return urls.map((url) => {
    try {
      const path = toPath(url);
      const stats = fs.statSync(path);
      if (!stats.isFile() || stats.size > bytesLeft) return null;
      bytesLeft -= stats.size;
      return fs.readFileSync(path, 'utf8');
    } catch {
      return null;
    }
  });
}

export function readLocalFiles(urls: string[]): (string | null)[] {
  return readFilesWith(builtin('fs'), builtin('url').fileURLToPath, LIMITS.fileBytes, urls);
}

/** The script's text, if the file of that name on this machine is the very code that runs. */
export function textOnDisk({ url, hash }: Pick<ScriptInfo, 'url' | 'hash'>): string | undefined {
  const [text] = readLocalFiles([urlOf(url)]);
  if (typeof text !== 'string' || !process.versions.openssl) return undefined;
  const matches = (form: string): boolean =>
    builtin('crypto').createHash('sha256').update(form).digest('hex') === hash;
  return [...new Set([text, withoutBom(text)])].find(matches);
}
