import { LIMITS } from '../limits.js';
import type { Script } from './script.js';

/** Scripts already read, bounded in count and in size. The one unused for longest goes first. */
export class ScriptCache {
  readonly #entries = new Map<string, { script: Script; size: number; usedAt: number }>();
  #size = 0;
  #clock = 0;

  get(key: string): Script | undefined {
    const entry = this.#entries.get(key);
    if (entry) entry.usedAt = ++this.#clock;
    return entry?.script;
  }

  add(key: string, script: Script): void {
    this.#remove(key);
    const { size } = script;
    while (
      this.#entries.size >= LIMITS.cachedScripts ||
      (this.#entries.size > 0 && this.#size + size > LIMITS.cachedChars)
    ) {
      const [oldest] = [...this.#entries].reduce((a, b) => (b[1].usedAt < a[1].usedAt ? b : a));
      this.#remove(oldest);
    }
    this.#entries.set(key, { script, size, usedAt: ++this.#clock });
    this.#size += size;
  }

  #remove(key: string): void {
    this.#size -= this.#entries.get(key)?.size ?? 0;
    this.#entries.delete(key);
  }
}
