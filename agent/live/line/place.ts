import { existsSync, realpathSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import { readLocalFiles } from '../../../src/source/disk.js';
import { isDependency, urlOf } from '../../../src/source/paths.js';
import { pathOfUrl, withoutBom } from '../../../src/source/source-file.js';
import { printable } from '../../report/path-text.js';

function segmentsOf(path: string): string[] {
  return path
    .normalize('NFC')
    .split(/[\\/]/)
    .filter((segment) => segment !== '' && segment !== '.');
}

function endsWith(segments: readonly string[], end: readonly string[]): boolean {
  return end.every((segment, index) => segment === segments.at(index - end.length));
}

export function escapeRegex(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

/** Node's versions differ in which characters of a path they escape in a URL. */
function segmentPattern(segment: string): string {
  const spelled = (form: string): string =>
    form.replace(/[^\w-]/gu, (character) => {
      const bytes = [...Buffer.from(character)].map(
        (byte) => `%${byte.toString(16).toUpperCase().padStart(2, '0')}`,
      );
      return `(?:${escapeRegex(character)}|${bytes.join('')})`;
    });
  return `(?:${[...new Set([segment, segment.normalize('NFD')])].map(spelled).join('|')})`;
}

/** Next.js gives what it builds from a route the route's own path, under this folder. */
const NEXT_ROUTES = /[\\/]\.next[\\/](?:dev[\\/])?server[\\/](?:app|pages)[\\/]/;

/** The `file:line[:column]` of `at`. A file matches by its trailing segments. */
export class Place {
  /** For messages. */
  readonly file: string;
  readonly label: string;
  /** From 0. */
  readonly line: number;
  readonly column: number | undefined;
  /** The path itself leads into `node_modules`. */
  readonly namesDependency: boolean;
  /** As it was given, and with symbolic links resolved, as Node loads it. */
  readonly #spellings: string[][];
  /** It is a file of the program's on this machine, so a dependency's file of that name is not meant. */
  readonly #isProgramFile: boolean;
  /** The path itself leads into the folder that Next.js builds to. */
  readonly #namesBuild: boolean;
  /** The absolute path, if one was given or the file is on this machine. */
  readonly #absolute: string | undefined;

  constructor(at: string) {
    const [, file, line, column] = /^(.+?):([1-9]\d{0,8})(?::([1-9]\d{0,8}))?$/s.exec(at) ?? [];
    const given = pathOfUrl(file ?? '');
    if (segmentsOf(given).length === 0) {
      throw new TypeError(
        `The place must be file:line or file:line:column, counted from 1, not '${printable(at)}'.`,
      );
    }
    this.file = printable(given);
    this.label = printable(at);
    this.line = Number(line) - 1;
    this.column = column === undefined ? undefined : Number(column) - 1;
    const real = existsSync(given) ? realpathSync(given) : undefined;
    const path = segmentsOf(given).includes('..') && !isAbsolute(given) ? resolve(given) : given;
    this.#spellings = [path, ...(real ? [real] : [])].map(segmentsOf);
    this.namesDependency = isDependency(given) || isDependency(real ?? null);
    this.#absolute = real ?? (isAbsolute(given) ? given : undefined);
    this.#namesBuild = this.#spellings.some((segments) => segments.includes('.next'));
    this.#isProgramFile = real !== undefined && !this.namesDependency;
  }

  /** The file's name without its extensions, which a compiler usually keeps. */
  get stem(): string {
    return this.#spellings[0]?.at(-1)?.replace(/(?<=.)\..*/, '') ?? '';
  }

  /** `text` is that of a map's source, whose path may be known only from the project's folder down. */
  matches(path: string | null, text?: string): boolean {
    if (path === null || (this.#isProgramFile && isDependency(path))) return false;
    if (NEXT_ROUTES.test(path) && !this.#namesBuild) return false;
    const segments = segmentsOf(path);
    if (this.#spellings.some((wanted) => endsWith(segments, wanted))) return true;
    const known = segments.filter((segment) => segment !== '..');
    if (!this.#absolute || isAbsolute(path) || !endsWith(segmentsOf(this.#absolute), known)) return false;
    const [here] = text ? readLocalFiles([urlOf(this.#absolute)]) : [];
    return here && text ? withoutBom(here) === withoutBom(text) : known.length > 1;
  }

  /** Whether the place names this very file, and not just a path that ends the same way. */
  isExactly(path: string): boolean {
    return path === this.#absolute;
  }

  /** For V8: the URLs of the modules that webpack evaluates for a file of this name. */
  get evaluatedUrlRegex(): string {
    return `^webpack(?:-internal)?:.*/${segmentPattern(this.#spellings[0]?.at(-1) ?? '')}(?:\\?.*)?$`;
  }

  /** What `matches` does, for V8 to apply to the URLs of scripts. */
  get urlRegex(): string {
    const endings = this.#spellings.map((segments) => segments.map(segmentPattern).join('[\\\\/]'));
    const exclusion =
      (this.#isProgramFile ? '(?!.*node_modules)' : '') +
      (this.#namesBuild ? '' : `(?!.*${NEXT_ROUTES.source})`);
    return `^(?!node:|webpack(?:-internal)?:)${exclusion}(?:.*[\\\\/])?(?:${endings.join('|')})(?:[?#].*)?$`;
  }
}
