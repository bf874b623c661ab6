import { builtin } from '../builtins.js';
import { Lines } from './lines.js';
import type { Outline, Variable } from './outline/model.js';
import { outlineAuthored, outlineRunning } from './outline/parse.js';

/** The text of a script or of one of its sources, parsed when first needed. */
export class SourceFile {
  /** A path if the file has one, else its URL; `null` for code from `eval`. */
  readonly path: string | null;
  readonly text: string;
  readonly #form: 'running' | 'authored';
  #lines: Lines | undefined;
  #outline: Outline | null | undefined;

  constructor(path: string | null, text: string, form: 'running' | 'authored') {
    this.path = path;
    this.text = text;
    this.#form = form;
  }

  get lines(): Lines {
    this.#lines ??= new Lines(this.text);
    return this.#lines;
  }

  get outline(): Outline | null {
    if (this.#outline === undefined) {
      this.#outline =
        this.#form === 'running' ? outlineRunning(this.text) : outlineAuthored(this.text, this.path ?? '');
    }
    return this.#outline;
  }
}

export interface Position {
  file: SourceFile;
  offset: number;
}

export interface Declared {
  file: SourceFile;
  variable: Variable;
}

/** A `file:` URL as a path, without the query that loaders add. Anything else stays as it is. */
export function pathOfUrl(url: string): string {
  if (!url.startsWith('file:')) return url;
  try {
    return builtin('url').fileURLToPath(url);
  } catch {
    // The target runs on another kind of system, or the URL is malformed.
    return url;
  }
}

const IDENTIFIER = /[\p{ID_Start}$_][\p{ID_Continue}$\u200c\u200d]*/uy;

/** The identifier that starts at a position, or ''. */
export function identifierAt(text: string, offset: number): string {
  IDENTIFIER.lastIndex = offset;
  return IDENTIFIER.exec(text)?.[0] ?? '';
}

export function withoutBom(text: string): string {
  return text.startsWith('\ufeff') ? text.slice(1) : text;
}
