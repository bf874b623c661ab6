import { builtin } from '../builtins.js';
import { LIMITS } from '../limits.js';
import { traceIgnored } from '../trace.js';
import { mapReference } from './maps/reference.js';
import { urlOf } from './paths.js';
import { pathOfUrl, withoutBom } from './source-file.js';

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
export function textOnDisk({ url, hash }: { url: string; hash: string }): string | undefined {
  const [text] = readLocalFiles([urlOf(url)]);
  if (typeof text !== 'string' || !process.versions.openssl) return undefined;
  const matches = (form: string): boolean =>
    builtin('crypto').createHash('sha256').update(form).digest('hex') === hash;
  return [...new Set([text, withoutBom(text)])].find(matches);
}

/** The end of a file in which a comment that names its map is looked for. */
const TAIL_BYTES = 1024;

/** Whether a local file ends with a form of the `sourceMappingURL` comment that ECMA-426 allows but V8 ignores. */
export function endsWithMapComment(url: string): boolean {
  const fs = builtin('fs');
  const path = pathOfUrl(url);
  const tail = Buffer.alloc(TAIL_BYTES);
  try {
    const stats = builtin('path').isAbsolute(path) ? fs.statSync(path, { throwIfNoEntry: false }) : undefined;
    if (!stats?.isFile()) return false;
    const descriptor = fs.openSync(path, 'r');
    try {
      const length = fs.readSync(descriptor, tail, 0, TAIL_BYTES, Math.max(0, stats.size - TAIL_BYTES));
      // An inline map is longer than the tail, which is then all Base64.
      const text = tail.toString('utf8', 0, length);
      return mapReference(text) !== undefined || /^[\w+/=]{512,}\s*(\*\/)?\s*$/.test(text);
    } finally {
      fs.closeSync(descriptor);
    }
  } catch (error) {
    traceIgnored('reading the end of a script', error);
    return false;
  }
}
