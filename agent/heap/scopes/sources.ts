import { readLocalFiles } from '../../../src/source/disk.js';
import type { ReadFiles } from '../../../src/source/maps/load-map.js';
import { scopeAt } from '../../../src/source/outline/model.js';
import { urlOf } from '../../../src/source/paths.js';
import { Script as Source } from '../../../src/source/script.js';
import { pathOfUrl, withoutBom } from '../../../src/source/source-file.js';
import { runSync } from '../../../src/steps.js';
import type { HeapGraph } from '../graph/heap-graph.js';
import type { FunctionLocation, Script, Scripts } from '../graph/scripts.js';
import { filesBeside, isLocalPath, possiblePaths, readScriptFile } from './script-files.js';
import { RecordedText } from './script-text.js';

export interface SourceOptions {
  /** The folder that holds the program's files, if they are not where the snapshot says. */
  build?: string | undefined;
  /** The snapshot has just been taken of a running process, and is no file. */
  isLive?: boolean;
}

/** Why a script's text is not at hand. */
export type Absence = 'missing' | 'different' | 'unparsed';

interface Found {
  source: Source;
  readFiles: ReadFiles;
}

const PLAIN_NAME = /^[a-z_$][\w$]*$/i;

/** Finds the text and the source map of a snapshot's scripts, and checks that they are what ran. */
export class Sources {
  readonly build: string | undefined;
  readonly isLive: boolean;
  readonly #graph: HeapGraph;
  readonly #scripts: Scripts;
  readonly #fromProcess = new Map<string | null, Source[]>();
  readonly #found = new Map<Script, Found | Absence>();
  readonly #verified = new Map<Script, Source | Absence>();
  readonly #evaluated = new Map<Source, readonly string[]>();

  constructor(graph: HeapGraph, scripts: Scripts, { build, isLive = false }: SourceOptions) {
    this.build = build;
    this.isLive = isLive;
    this.#graph = graph;
    this.#scripts = scripts;
  }

  /** The script as `src/source` reads it, if its text is at hand and is shown to be what ran. */
  of(script: Script | undefined): Source | undefined {
    const verdict = script && this.#verify(script);
    return typeof verdict === 'object' ? verdict : undefined;
  }

  absenceOf(script: Script): Absence | undefined {
    const verdict = this.#verify(script);
    return typeof verdict === 'string' ? verdict : undefined;
  }

  /** Whether the script's map may give something this name. It parses nothing, so it suits every script. */
  mentions(script: Script, name: string): boolean {
    const found = script.hasSourceMap ? this.#find(script) : 'missing';
    const map = typeof found === 'object' ? found.source.map : null;
    return map?.sources.some(({ file }) => !file || file.text.includes(name)) ?? false;
  }

  /** What a debugger calls those of the program's own scripts that neither the snapshot nor this disk has. */
  urlsNotOnDisk(): Set<string> {
    const urls = new Set<string>();
    for (const script of this.#scripts.all) {
      const { file, owner, hasSourceMap } = script;
      if (file === null || owner !== 'program' || urls.has(urlInDebugger(script))) continue;
      const recorded = RecordedText.of(this.#graph, script);
      if (!recorded || (recorded.whole !== undefined && !hasSourceMap)) continue;
      const isOnDisk = possiblePaths(file, this.build).some(
        (path) => typeof onDiskAt(path, file, recorded) === 'object',
      );
      if (!isOnDisk) urls.add(urlInDebugger(script));
    }
    return urls;
  }

  /** Takes a script as the running process gave it. Call it before anything is asked about that script. */
  addFromProcess(source: Source): void {
    const { path } = source.generated;
    if (!this.#fromProcess.get(path)?.push(source)) this.#fromProcess.set(path, [source]);
  }

  #verify(script: Script): Source | Absence {
    let verdict = this.#verified.get(script);
    if (verdict === undefined) {
      const found = this.#find(script);
      const locations = this.#scripts.locations.get(script) ?? [];
      if (typeof found === 'string') verdict = found;
      else if (!found.source.generated.outline) verdict = 'unparsed';
      else
        verdict = locations.every((at) => this.#hasFunction(found.source, at)) ? found.source : 'different';
      this.#verified.set(script, verdict);
    }
    return verdict;
  }

  /** An edit that keeps a file's start and its size is still likely to move or to rename a function. */
  #hasFunction(source: Source, location: FunctionLocation): boolean {
    const { outline, text } = source.generated;
    const offset = source.offsetOf(location);
    if (!outline || offset === undefined) return false;
    if (offset === 0) return true;
    const { kind, start, owner } = scopeAt(outline, offset + 1);
    if (kind === 'class' || owner.kind === 'initializer') return true;
    if (kind !== 'function' || (start !== offset && text[offset] !== '(')) return false;
    const name = this.#graph.name(location.closure);
    return !owner.name || owner.name === name || !PLAIN_NAME.test(name) || !PLAIN_NAME.test(owner.name);
  }

  #find(script: Script): Found | Absence {
    let found = this.#found.get(script);
    if (found === undefined) {
      // It is set first, as a damaged snapshot may say that a script evaluated itself.
      this.#found.set(script, 'missing');
      const recorded = script.owner === 'hidden' ? undefined : RecordedText.of(this.#graph, script);
      const live = recorded && this.#findFromProcess(script, recorded);
      if (!recorded) found = 'missing';
      else if (live) found = { source: live, readFiles: readLocalFiles };
      else if (script.file === null) found = this.#findEvaluated(script, recorded);
      else found = this.#findFile(script.file, recorded);
      this.#found.set(script, found);
    }
    return found;
  }

  /** A file that was edited and loaded again is two scripts, which the snapshot may not tell apart. */
  #findFromProcess(script: Script, recorded: RecordedText): Source | undefined {
    const all = this.#fromProcess.get(urlInDebugger(script)) ?? [];
    const [source, another] = all.filter(({ generated }) => recorded.matches(generated.text));
    return another ? undefined : source;
  }

  #findFile(file: string, recorded: RecordedText): Found | Absence {
    const paths = possiblePaths(file, this.build);
    // A path of another operating system, or a URL, can't be the base of a map's paths here.
    const at = (path: string, text: string): Found =>
      isLocalPath(file) ? load(file, text, filesBeside(file, path)) : load(path, text, readLocalFiles);
    let absence: Absence = 'missing';
    for (const path of paths) {
      const onDisk = onDiskAt(path, file, recorded);
      if (onDisk === 'different') absence = onDisk;
      if (typeof onDisk === 'string') continue;
      const { text, isTyped } = onDisk;
      return isTyped
        ? { source: Source.ofTypeScript(file, text), readFiles: readLocalFiles }
        : at(path, text);
    }
    const { whole } = recorded;
    if (whole === undefined) return absence;
    // A map beside another version of the script belongs to that version.
    const withMaps = absence === 'missing' ? paths.map((path) => at(path, whole)) : [];
    const mapped = withMaps.find(({ source }) => source.map);
    if (mapped) return mapped;
    const alone = load(file, whole, (urls) => urls.map(() => null));
    return alone.source.mapProblem && absence === 'different' ? absence : alone;
  }

  /** In development, webpack puts each module in a string of the bundle and evaluates it. */
  #findEvaluated(script: Script, recorded: RecordedText): Found | Absence {
    const parent = script.hasSourceMap ? this.#scripts.evaluatorOf(script) : undefined;
    const found = parent?.file ? this.#find(parent) : 'missing';
    const { whole } = recorded;
    if (typeof found === 'string')
      return whole === undefined ? found : load(script.url, whole, readLocalFiles);
    const texts = this.#evaluated.get(found.source) ?? found.source.evaluatedTexts();
    this.#evaluated.set(found.source, texts);
    const [text = whole, another] = new Set(texts.filter((candidate) => recorded.matches(candidate)));
    return text === undefined || another !== undefined
      ? 'missing'
      : load(script.url, text, found.readFiles, found.source.generated.path ?? undefined);
  }
}

function urlInDebugger({ sourceUrl, url }: Script): string {
  return sourceUrl === undefined ? url : pathOfUrl(sourceUrl);
}

/** The text at `path`, if it is what ran as `file`, or the TypeScript from which Node blanked the types. */
function onDiskAt(
  path: string,
  file: string,
  recorded: RecordedText,
): { text: string; isTyped: boolean } | 'missing' | 'different' {
  const onDisk = readScriptFile(path, recorded.bytes.most);
  const forms = onDisk ? [onDisk, withoutBom(onDisk)] : [];
  const text = forms.find((form) => recorded.matches(form));
  if (text !== undefined) return { text, isTyped: false };
  const typed = /\.[cm]?ts$/.test(file) ? forms.find((form) => recorded.matchesTyped(form)) : undefined;
  if (typed !== undefined) return { text: typed, isTyped: true };
  return onDisk === undefined ? 'missing' : 'different';
}

function load(path: string, text: string, readFiles: ReadFiles, near?: string): Found {
  const info = { url: urlOf(path), near, hash: '', origin: { line: 0, column: 0 } };
  return { source: runSync(Source.load(info, text, readFiles)), readFiles };
}
