import { isInternal } from '../source/autoname-code.js';
import type { ListedScript } from '../source/listed-script.js';
import { pathOfUrl } from '../source/source-file.js';
import type { CallSite } from './call-sites.js';
import type { Awaiter } from './evidence.js';

export interface AwaitingSite {
  hash: string;
  url: string;
  offset: number;
}

/** This also runs inside a remote target, so it uses nothing but its argument. */
export function awaitingSites(sites: CallSite[]): AwaitingSite[] {
  return sites
    .filter((site) => site.isAsync())
    .map((site) => ({
      hash: site.getScriptHash() ?? '',
      url: site.getScriptNameOrSourceURL() ?? '',
      offset: site.getPosition(),
    }));
}

/** A call site has no script id, only the hash of the text, which two files may share. */
export function awaitersOf(
  sites: readonly AwaitingSite[],
  scripts: ReadonlyMap<string, ListedScript>,
): Awaiter[] {
  const all = sites.length > 0 ? [...scripts.values()] : [];
  return sites.map(({ hash, url, offset }) => {
    const alike = isInternal(url) ? [] : all.filter((script) => script.hash === hash);
    const script =
      alike.length > 1 ? alike.find((candidate) => pathOfUrl(candidate.url) === pathOfUrl(url)) : alike[0];
    return { scriptId: script?.scriptId ?? null, offset };
  });
}
