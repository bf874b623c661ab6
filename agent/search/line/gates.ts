import { Lines } from '../../../src/source/lines.js';
import type { BreakpointPlace } from '../../thread/breakpoints.js';
import { OWN_CODE } from '../../thread/own-code.js';
import type { Visit } from '../../thread/visit.js';
import { escapeRegex, type Place } from './place.js';

/**
 * Node calls the first for each module that has a source map, and the second for code that goes through `vm`,
 * as in test runners: after compiling it, and before running it. V8's instrumentation breakpoints would do the
 * same, but they miss CommonJS, and don't fire in blackboxed scripts.
 */
const GATES = [
  { url: 'node:internal/source_map/source_map_cache', name: 'maybeCacheSourceMap', hasFilename: true },
  { url: 'node:internal/vm', name: 'registerImportModuleDynamically', hasFilename: false },
];

/** Where to stop the program so that a new script's map can be read before any of its lines has run. */
export async function gatePlaces({ thread, deadline }: Visit, place: Place): Promise<BreakpointPlace[]> {
  const places: BreakpointPlace[] = [];
  for (const { url, name, hasFilename } of GATES) {
    const listed = thread.scripts.withUrl(url);
    const text = listed && (await thread.scripts.text(listed.scriptId, deadline));
    const offset = text?.indexOf(`function ${name}(`) ?? -1;
    // Without a gate the breakpoint is still set, but the line may have run by then.
    if (!text || offset < 0) continue;
    const skipsDependencies = hasFilename && !place.namesDependency;
    places.push({
      urlRegex: `^${escapeRegex(url)}$`,
      lineNumber: new Lines(text).placeOf(offset).line + 1,
      columnNumber: 0,
      condition: skipsDependencies ? `!/[\\\\/]node_modules[\\\\/]/.test(filename)${OWN_CODE}` : '',
    });
  }
  return places;
}
