import { existsSync, realpathSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import { isDependency } from '../../../src/resolve/naming-rule.js';
import { pathOfUrl } from '../../../src/source/source-file.js';
import { printable } from '../../report/path-text.js';

function segmentsOf(path: string): string[] {
  return path
    .normalize('NFC')
    .split(/[\\/]/)
    .filter((segment) => segment !== '' && segment !== '.');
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
    this.#isProgramFile = real !== undefined && !this.namesDependency;
  }

  /** The file's name without its extensions, which a compiler usually keeps. */
  get stem(): string {
    return this.#spellings[0]?.at(-1)?.replace(/(?<=.)\..*/, '') ?? '';
  }

  matches(path: string | null): boolean {
    if (path === null || (this.#isProgramFile && isDependency(path))) return false;
    const segments = segmentsOf(path);
    return this.#spellings.some((wanted) =>
      wanted.every((segment, index) => segment === segments.at(index - wanted.length)),
    );
  }

  /** What `matches` does, for V8 to apply to the URLs of scripts. */
  get urlRegex(): string {
    const endings = this.#spellings.map((segments) => segments.map(segmentPattern).join('[\\\\/]'));
    const exclusion = this.#isProgramFile ? '(?!.*node_modules)' : '';
    return `^(?!node:)${exclusion}(?:.*[\\\\/])?(?:${endings.join('|')})(?:[?#].*)?$`;
  }
}
