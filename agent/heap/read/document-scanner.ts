import { printable } from '../../report/path-text.js';
import type { HeapGraph } from '../graph/heap-graph.js';
import { type BadSnapshot, cutOff, damaged, empty, otherKind } from './bad-snapshot.js';
import { BYTE, isSpace, type Scanner, UNFINISHED } from './scanner.js';
import { Sections } from './sections.js';
import { ValueScanner } from './value-scanner.js';

const BYTE_ORDER_MARK = [0xef, 0xbb, 0xbf];

type Expecting = 'document' | 'key' | 'colon' | 'value' | 'comma' | 'nothing';

/** Walks the top-level object of a snapshot, and hands each member's bytes to the scanner for it. */
export class DocumentScanner {
  readonly #sections: Sections;
  #expecting: Expecting = 'document';
  #scanner: Scanner | undefined;
  #key = '';

  /** `inputBytes` bounds the room that is made on the header's word. */
  constructor(inputBytes: number) {
    this.#sections = new Sections(inputBytes);
  }

  /** How much of the input lay in long strings, beyond the part that is kept. */
  get droppedBytes(): number {
    return this.#sections.droppedBytes;
  }

  /** Keeps no reference to `bytes`. */
  write(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; ) {
      if (this.#scanner) {
        at = this.#scanner.scan(bytes, at);
        if (at === UNFINISHED) return;
        this.#scanner = undefined;
      } else if (this.#takeByte(bytes[at] as number)) at++;
    }
  }

  end(): HeapGraph {
    if (this.#expecting === 'nothing') return this.#sections.finish();
    if (this.#expecting === 'document') throw empty();
    if (this.#key === '') throw cutOff('at its start');
    if (!this.#sections.recognised && this.#key !== 'snapshot') throw otherKind('JSON of another kind');
    throw cutOff(
      this.#key === 'snapshot' ? 'in its header' : `in its "${printable(this.#key.slice(0, 40))}"`,
    );
  }

  /** False if the byte is left for the scanner that it starts. */
  #takeByte(byte: number): boolean {
    if (isSpace(byte)) return true;
    switch (this.#expecting) {
      case 'document':
        if (BYTE_ORDER_MARK.includes(byte)) return true;
        if (byte !== BYTE.openBrace) throw otherKind(kindStartingWith(byte));
        this.#expecting = 'key';
        return true;
      case 'key':
        if (byte === BYTE.closeBrace) break;
        if (byte !== BYTE.quote) throw this.#notJson();
        this.#scanner = new ValueScanner((key) => {
          this.#key = String(key);
        });
        this.#expecting = 'colon';
        return false;
      case 'colon':
        if (byte !== BYTE.colon) throw this.#notJson();
        this.#expecting = 'value';
        return true;
      case 'value': {
        const array = byte === BYTE.openBracket ? this.#sections.openArray(this.#key) : undefined;
        this.#scanner = array ?? this.#sections.openValue(this.#key);
        this.#expecting = 'comma';
        return array !== undefined;
      }
      case 'comma':
        if (byte === BYTE.closeBrace) break;
        if (byte !== BYTE.comma) throw this.#notJson();
        this.#expecting = 'key';
        return true;
      case 'nothing':
        throw this.#sections.recognised ? damaged('more follows its end') : otherKind('JSON of another kind');
    }
    this.#expecting = 'nothing';
    return true;
  }

  #notJson(): BadSnapshot {
    return this.#sections.recognised ? damaged('it is not valid JSON') : otherKind('text of another kind');
  }
}

function kindStartingWith(byte: number): string {
  if (byte === BYTE.openBracket) return 'JSON of another kind';
  return byte >= 0x20 && byte < 0x7f ? 'text of another kind' : 'binary data';
}
