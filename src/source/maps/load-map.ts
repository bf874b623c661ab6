import type { SectionedSourceMapInput, TraceMap } from '@jridgewell/trace-mapping';
import { builtin } from '../../builtins.js';
import { type Answer, type Steps, wait } from '../../steps.js';
import type { ZeroBased } from '../lines.js';
import { pathOfUrl, SourceFile } from '../source-file.js';
import { type MappedSource, SourceMap, traceMapping } from './source-map.js';
import { isStale } from './staleness.js';

/** Reads files from the disk that the script came from: `null` for one that cannot be read. */
export type ReadFiles = (urls: string[]) => Answer<(string | null)[]>;

/** The script's map, or why it cannot be used; `null` if the script names none. */
export function* loadMap(
  script: SourceFile,
  prefix: ZeroBased,
  readFiles: ReadFiles,
): Steps<SourceMap | string | null> {
  const reference = mapReference(script.text);
  if (reference === undefined) return null;
  const isInline = reference.startsWith('data:');
  const scriptUrl = urlOf(script.path ?? '');
  const mapUrl = isInline ? scriptUrl : resolveUrl(reference, scriptUrl);
  if (!isInline && !mapUrl.startsWith('file:')) return 'is not on the disk, and maps are never fetched';
  const [json] = isInline ? [decodeDataUrl(reference)] : yield* wait(readFiles([mapUrl]));
  if (json === null || json === undefined) return isInline ? 'is broken' : 'is missing';

  const trace = decode(json);
  if (!trace) return 'is broken';
  const urls = trace.resolvedSources.map((source) => resolveUrl(source, mapUrl));
  const embedded = urls.map((_, index) => trace.sourcesContent?.[index]);
  const wanted = urls.filter((url, index) => typeof embedded[index] !== 'string' && url.startsWith('file:'));
  const read = wanted.length > 0 ? yield* wait(readFiles(wanted)) : [];
  const onDisk = new Map(wanted.map((url, index) => [url, read[index]]));

  const sources = urls.map((url, index): MappedSource => {
    const content = embedded[index];
    const text = typeof content === 'string' ? content : onDisk.get(url);
    const path = pathOfUrl(url);
    const file = typeof text === 'string' ? new SourceFile(path, withoutBom(text), 'authored') : null;
    return { path, file, isEmbedded: typeof content === 'string' };
  });
  const map = new SourceMap(trace, script, sources, prefix);
  return isStale(map) ? 'is stale' : map;
}

/** The URL in the script's closing comment. Only comments, and a test runner's brackets, may follow it. */
function mapReference(text: string): string | undefined {
  const at = text.lastIndexOf('sourceMappingURL=');
  if (at < 4) return undefined;
  const match = /^\/\/[#@] sourceMappingURL=([^\s'"`]+)([\s\S]*)$/.exec(text.slice(at - 4));
  return match && /^[\s});]*$/.test(match[2]?.replace(/\/\/.*/g, '') ?? '') ? match[1] : undefined;
}

export function urlOf(path: string): string {
  return builtin('path').isAbsolute(path) ? builtin('url').pathToFileURL(path).href : path;
}

/** Tools write sources as paths more often than as URLs, so `#` and a stray `%` are taken literally. */
function resolveUrl(reference: string, base: string): string {
  if (/^[a-z]:[\\/]/i.test(reference)) return urlOf(reference);
  const escaped = reference.replace(/#|%(?![\da-f]{2})/gi, encodeURIComponent);
  return URL.canParse(escaped, base) ? new URL(escaped, base).href : reference;
}

function decodeDataUrl(url: string): string | null {
  const comma = url.indexOf(',');
  const payload = url.slice(comma + 1);
  if (url.slice(0, comma).endsWith(';base64')) return Buffer.from(payload, 'base64').toString();
  try {
    return decodeURIComponent(payload);
  } catch {
    return null;
  }
}

/** Plain and indexed maps alike; `null` for text that is neither. */
function decode(json: string): TraceMap | null {
  const { AnyMap, decodedMappings } = traceMapping();
  try {
    // The format allows a first line that keeps browsers from running the map as a script.
    const trace = AnyMap(JSON.parse(withoutBom(json).replace(/^\)\]\}.*/, '')) as SectionedSourceMapInput);
    return decodedMappings(trace).some((row) => row.length > 0) && trace.sources.length > 0 ? trace : null;
  } catch {
    return null;
  }
}

export function withoutBom(text: string): string {
  return text.startsWith('\ufeff') ? text.slice(1) : text;
}
