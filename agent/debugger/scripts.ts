import { isInternal, isInternalScript } from '../../src/source/autoname-code.js';
import { endsWithMapComment, readLocalFiles, textOnDisk } from '../../src/source/disk.js';
import { mapCode } from '../../src/source/lazy.js';
import { type ListedScript, listedScript } from '../../src/source/listed-script.js';
import { mapReference } from '../../src/source/maps/reference.js';
import { isDependency, isEvaluatedModule, urlOf } from '../../src/source/paths.js';
import { Script } from '../../src/source/script.js';
import type { ScriptCache } from '../../src/source/script-cache.js';
import { runAsync, runSync } from '../../src/steps.js';
import type { Channel } from '../protocol/channel.js';
import type { Deadline } from '../protocol/deadline.js';
import { isRefusal } from '../protocol/session.js';

/** The way to the target's own disk. */
export interface TargetFiles {
  readFiles(urls: string[]): Promise<(string | null)[]>;
  /** Called before a script of this size is parsed. */
  allowForParsing?(chars: number): Promise<void>;
}

/** Whether a script is a file of the program itself, and not a dependency, Node's, or evaluated code with no map. */
export function isProgramScript({ url, hasMap }: ListedScript): boolean {
  return (url !== '' || hasMap) && !isInternal(url) && !isDependency(url);
}

/** The scripts of one thread, as far as the debugger has reported them. */
export class Scripts {
  readonly listed = new Map<string, ListedScript>();
  readonly #channel: Channel;
  readonly #cache: ScriptCache;
  readonly #listeners = new Set<(script: ListedScript) => void>();

  constructor(channel: Channel, cache: ScriptCache) {
    this.#channel = channel;
    this.#cache = cache;
    channel.on('Debugger.scriptParsed', (event) => {
      // Turning the debugger on again reports them all again.
      if (this.listed.has(event.scriptId)) return;
      const script = listedScript(event);
      script.hasMap ||= isProgramScript(script) && endsWithMapComment(script.url);
      this.listed.set(script.scriptId, script);
      for (const listener of this.#listeners) listener(script);
    });
  }

  /** Returns the way to stop listening. */
  onNew(listener: (script: ListedScript) => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  isInternal(scriptId: string): boolean {
    return isInternalScript(this.listed, scriptId);
  }

  withUrl(url: string): ListedScript | undefined {
    for (const script of this.listed.values()) if (script.url === url) return script;
    return undefined;
  }

  /** `null` if the target no longer has it. */
  async text(scriptId: string, deadline: Deadline): Promise<string | null> {
    try {
      return (await deadline.race(this.#channel.send('Debugger.getScriptSource', { scriptId }))).scriptSource;
    } catch (error) {
      if (isRefusal(error)) return null;
      throw error;
    }
  }

  /**
   * False if a script's map certainly has nothing of a file with this stem. Searching a map's text takes a small part
   * of the time that decoding it does. Only a map on this machine is searched.
   */
  mayHaveSource(listed: ListedScript, stem: string): boolean {
    if (this.#cache.get(listed.key) || !/^[\w-]+$/.test(stem) || stem === 'index') return true;
    const reference = mapReference(textOnDisk(listed) ?? '');
    const map = reference && runSync(mapCode().readMap(reference, urlOf(listed.url), readLocalFiles));
    // A map that is empty or cut off is read, so that the user is told what is wrong with it.
    if (typeof map !== 'object' || !map.text.includes('"sources"') || !map.text.trimEnd().endsWith('}'))
      return true;
    return new RegExp(`[/\\\\"]${stem}[.'"\\\\]`).test(map.text);
  }

  /** Reads a script and its map: from our own disk if that has the very same script, else from the target. */
  async load(scriptId: string, remote: TargetFiles, deadline: Deadline): Promise<Script | null> {
    const listed = this.listed.get(scriptId);
    if (!listed) return null;
    const known = this.#cache.get(listed.key);
    if (known) return known;

    const local = textOnDisk(listed);
    const text = local ?? (await this.text(scriptId, deadline));
    if (text === null) return null;
    const readFiles = async (urls: string[]): Promise<(string | null)[]> => {
      const near = local === undefined ? [] : readLocalFiles(urls);
      return urls.every((_, index) => typeof near[index] === 'string') ? near : remote.readFiles(urls);
    };
    const script = await runAsync(Script.load({ ...listed, near: this.#bundleOf(listed) }, text, readFiles));
    this.#cache.add(listed.key, script);
    await remote.allowForParsing?.(script.size);
    return script;
  }

  /** The program's last file before an evaluated module, which is taken for the bundle that evaluated it. */
  #bundleOf({ url, scriptId }: ListedScript): string | undefined {
    if (!isEvaluatedModule(url)) return undefined;
    const files = [...this.listed.values()].filter(
      (script) => isProgramScript(script) && script.url.startsWith('file:'),
    );
    return files.findLast((script) => Number(script.scriptId) < Number(scriptId))?.url;
  }
}
