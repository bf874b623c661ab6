import type { SectionedSourceMapInput, SourceMapSegment } from '@jridgewell/trace-mapping';
import { LIMITS } from '../../limits.js';
import { traceIgnored } from '../../trace.js';
import { type SourceFile, withoutBom } from '../source-file.js';
import { debugIdOf } from './reference.js';

/** A map with its sections joined and its mappings decoded. */
export interface DecodedMap {
  /** With `sourceRoot` applied. A source that has no name has `null`. */
  sources: (string | null)[];
  contents: (string | undefined)[];
  names: (string | undefined)[];
  rows: readonly (readonly SourceMapSegment[])[];
}

interface MapJson {
  sections?: { offset?: { line?: unknown; column?: unknown }; map?: MapJson }[];
  mappings?: unknown;
  sources?: unknown;
  names?: unknown;
  debugId?: unknown;
}

/** Decodes a plain or an indexed map of `script`, or says why it cannot be used. */
export function decodeMap(text: string, script: SourceFile): DecodedMap | string {
  const { AnyMap, decodedMappings } =
    require('@jridgewell/trace-mapping') as typeof import('@jridgewell/trace-mapping');
  try {
    // The format allows a first line that keeps browsers from running the map as a script.
    const json: MapJson = JSON.parse(withoutBom(text).replace(/^\)\]\}.*/, ''));
    if (isOfAnotherBuild(json, script.text) || isTooLargeFor(json, script)) return 'is stale';
    const trace = AnyMap(json as SectionedSourceMapInput);
    const rows = decodedMappings(trace);
    const sources = trace.sources.map((source) => withRoot(source, trace.sourceRoot));
    const isValid = (segment: SourceMapSegment): boolean =>
      segment.length === 1 || (segment[1] >= 0 && segment[1] < sources.length);
    if (!rows.every((row) => row.every(isValid)))
      return 'is broken (a mapping names a source that is not listed)';
    if (rows.every((row) => row.length === 0)) return 'is broken (it has no mappings)';
    const contents = sources.map((_, index) => asString(trace.sourcesContent?.[index]));
    return { sources, contents, names: trace.names.map(asString), rows };
  } catch (error) {
    traceIgnored('decoding a source map', error);
    const isSyntax = (error as Error).name === 'SyntaxError';
    return `is broken (${isSyntax ? 'it is not JSON in UTF-8' : 'its fields are not those of a source map'})`;
  }
}

function asString(value: unknown): string | undefined {
  return typeof value === 'string' ? value : undefined;
}

function withRoot(source: unknown, root: unknown): string | null {
  if (typeof source !== 'string') return null;
  const takesNoRoot = source === '' || /^([a-z][\w+.-]*:|[\\/])/i.test(source);
  return typeof root !== 'string' || root === '' || takesNoRoot
    ? source
    : `${root.replace(/\/$/, '')}/${source}`;
}

function isOfAnotherBuild({ debugId }: MapJson, text: string): boolean {
  const scriptId = typeof debugId === 'string' ? debugIdOf(text) : undefined;
  return scriptId !== undefined && scriptId.toLowerCase() !== String(debugId).toLowerCase();
}

/** The decoder allocates for every line and mapping that a map claims, so the claims are checked first. */
function isTooLargeFor(map: MapJson, script: SourceFile): boolean {
  let charsLeft = LIMITS.mappingCharsPerChar * script.text.length + LIMITS.spareMappingChars;
  const lineCount = script.lines.count;
  const exceeds = ({ sections, mappings, sources, names }: MapJson, firstLine: number): boolean => {
    if (firstLine > lineCount) return true;
    if (sections === undefined) {
      if (typeof mappings !== 'string' || !Array.isArray(sources) || !Array.isArray(names ?? []))
        throw new TypeError('A field of a map is missing, or has the wrong type.');
      charsLeft -= mappings.length;
      return charsLeft < 0;
    }
    return sections.some(({ offset, map: section }) => {
      if (!section || !isIndex(offset?.line) || !isIndex(offset.column))
        throw new TypeError('A section of a map is malformed.');
      return exceeds(section, firstLine + offset.line);
    });
  };
  return exceeds(map, 0);
}

function isIndex(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}
