import { readLocalFiles } from '../../../src/source/disk.js';
import { urlOf } from '../../../src/source/maps/load-map.js';
import { scopeAt } from '../../../src/source/outline/model.js';
import { Script as Source } from '../../../src/source/script.js';
import { runSync } from '../../../src/steps.js';
import type { HeapGraph } from '../graph/heap-graph.js';
import type { FunctionLocation, Script, Scripts } from '../graph/scripts.js';
import { scriptText } from './script-text.js';

export interface SourceOptions {
  /** The folder that holds the program's files, if they are not where the snapshot says. */
  build?: string | undefined;
}

/** Finds the text and the source map of a snapshot's scripts. */
export class Sources {
  readonly #graph: HeapGraph;
  readonly #scripts: Scripts;
  readonly #known = new Map<Script, Source | undefined>();

  constructor(graph: HeapGraph, scripts: Scripts, _options: SourceOptions) {
    this.#graph = graph;
    this.#scripts = scripts;
  }

  /** The script as `src/source` reads it, if its text is at hand and is shown to be what ran. */
  of(script: Script | undefined): Source | undefined {
    if (!script || script.owner === 'hidden') return undefined;
    if (!this.#known.has(script)) this.#known.set(script, this.#load(script));
    return this.#known.get(script);
  }

  #load(script: Script): Source | undefined {
    const text = scriptText(this.#graph, script);
    if (text === undefined) return undefined;
    const info = { url: urlOf(script.file ?? ''), hash: '', origin: { line: 0, column: 0 } };
    const source = runSync(Source.load(info, text, readLocalFiles));
    const locations = this.#scripts.locations.get(script) ?? [];
    return source.generated.outline && locations.every((location) => startsFunction(source, location))
      ? source
      : undefined;
  }
}

/** An edit that keeps a file's start and its size is still likely to move a function. */
function startsFunction(source: Source, location: FunctionLocation): boolean {
  const { outline, text } = source.generated;
  const offset = source.offsetOf(location);
  if (!outline || offset === undefined) return false;
  if (offset === 0) return true;
  const scope = scopeAt(outline, offset + 1);
  return (
    scope.kind === 'class' || scope.start === offset || (scope.kind === 'function' && text[offset] === '(')
  );
}
