import type { CallSite } from '../resolve/call-sites.js';
import { readLocalFiles, textOnDisk } from '../source/disk.js';
import type { ListedScript } from '../source/listed-script.js';
import { Script, type ScriptInfo } from '../source/script.js';
import { ScriptCache } from '../source/script-cache.js';
import { runSync } from '../steps.js';
import { LocalSession } from './local-session.js';

const cache = new ScriptCache();

function load(key: string, info: ScriptInfo, text: string): Script {
  const script = runSync(Script.load(info, text, readLocalFiles));
  cache.add(key, script);
  return script;
}

function runningText(localSession: LocalSession, { scriptId }: ListedScript): string {
  return localSession.post('Debugger.getScriptSource', { scriptId }).scriptSource;
}

export function scriptById(localSession: LocalSession, scriptId: string): Script | null {
  const listed = localSession.scripts.get(scriptId);
  return listed
    ? (cache.get(listed.key) ?? load(listed.key, listed, runningText(localSession, listed)))
    : null;
}

/**
 * The script that a call site is in. The file of that name is used if its hash is the script's. Otherwise
 * the debugger is turned on for a moment, to ask V8 for the text.
 */
export function scriptOfSite(site: CallSite): Script | null {
  const hash = site.getScriptHash();
  if (!hash) return null;
  const url = site.getScriptNameOrSourceURL() ?? '';
  if (latest?.hash !== hash || latest.url !== url) latest = { hash, url, script: scriptWith(hash, url) };
  return latest.script;
}

/** The last answer is kept, since making and hashing a key for the cache would be a tenth of a call-site helper's time. */
let latest: { hash: string; url: string; script: Script | null } | undefined;

function scriptWith(hash: string, url: string): Script | null {
  const key = hash + url;
  const known = cache.get(key);
  if (known) return known;

  const text = textOnDisk({ url, hash });
  if (text !== undefined) return load(key, { url, hash, origin: { line: 0, column: 0 } }, text);
  const localSession = new LocalSession();
  try {
    const listed = [...localSession.scripts.values()].find((script) => script.hash === hash);
    return listed ? load(key, { ...listed, url }, runningText(localSession, listed)) : null;
  } finally {
    localSession.close();
  }
}
