import { type Steps, wait } from '../../steps.js';
import type { ZeroBased } from '../lines.js';
import { urlOf } from '../paths.js';
import type { SourceFile } from '../source-file.js';
import { decodeMap } from './decode.js';
import { withInlinedFunctions } from './inlined/recover.js';
import { Mappings } from './mappings.js';
import { decodeDataUrl } from './reference.js';
import { SourceMap } from './source-map.js';
import { resolveUrl, urlOfPath } from './source-paths.js';
import { loadSources, type ReadFiles } from './sources.js';

export type { ReadFiles };

export interface MapSetting {
  /** The size of the wrapper that a test runner has put before the mapped code. */
  prefix: ZeroBased;
  /** A file of the same project, for a script that is no file itself. */
  near: string | undefined;
  readFiles: ReadFiles;
}

/** The map that a script refers to, or why it cannot be used. */
export function* loadMap(
  script: SourceFile,
  reference: string,
  setting: MapSetting,
): Steps<SourceMap | string> {
  const { prefix, readFiles } = setting;
  const scriptUrl = urlOf(script.path ?? '');
  const found = yield* readMap(reference, scriptUrl, readFiles);
  if (typeof found === 'string') return found;
  const decoded = decodeMap(found.text, script);
  if (typeof decoded === 'string') return decoded;

  const near = scriptUrl.startsWith('file:') ? scriptUrl : urlOf(setting.near ?? '');
  const sources = yield* loadSources(decoded, found.url, near, readFiles);
  // A compiler that writes a byte-order mark does not count it as a column.
  const column = prefix.column + (script.text.startsWith('\ufeff') ? 1 : 0);
  const map = new SourceMap(script, Mappings.of(decoded, script, { line: prefix.line, column }), sources);
  const mapped = map.sources.filter((source) => map.entriesOf(source).length > 0);
  return mapped.length > 0 && mapped.every((source) => map.isStale(source))
    ? 'is stale'
    : yield* withInlinedFunctions(map, readFiles);
}

/** The map's text and the URL that its sources are relative to, or why it cannot be had. */
export function* readMap(
  reference: string,
  scriptUrl: string,
  readFiles: ReadFiles,
): Steps<{ text: string; url: string } | string> {
  if (/^data:/i.test(reference)) {
    const text = decodeDataUrl(reference);
    return text === null ? 'is broken' : { text, url: scriptUrl };
  }
  // The standard says that it is a URL, but some tools write a file's name as it is.
  const asUrl = resolveUrl(reference.replace(/#.*/, ''), scriptUrl);
  if (/^https?:/i.test(asUrl) || reference.startsWith('//'))
    return 'is not on the disk, and maps are never fetched';
  for (const url of new Set([asUrl, urlOfPath(reference, scriptUrl)])) {
    const [text] = url.startsWith('file:') ? yield* wait(readFiles([url])) : [];
    if (typeof text === 'string') return { text, url };
  }
  return 'is missing';
}
