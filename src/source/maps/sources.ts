import { type Answer, type Steps, wait } from '../../steps.js';
import { pathOfUrl, SourceFile, withoutBom } from '../source-file.js';
import type { DecodedMap } from './decode.js';
import { percentDecoded } from './reference.js';
import {
  foldersAbove,
  landmarksAmong,
  packageFolderOf,
  pathInNext,
  type SourceName,
  sourceNameOf,
  urlOfPath,
} from './source-paths.js';

/** Reads files from the disk that the script came from: `null` for one that cannot be read. */
export type ReadFiles = (urls: string[]) => Answer<(string | null)[]>;

export interface MappedSource {
  /** Absolute, unless the map gives it from a project folder that could not be found. */
  path: string;
  /** `null` if its text is neither in the map nor on the disk. */
  file: SourceFile | null;
  isEmbedded: boolean;
}

/**
 * The map's sources with their text, and `null` for each that the bundler wrote itself. `near` is the URL of a
 * file of the same project.
 */
export function* loadSources(
  map: DecodedMap,
  mapUrl: string,
  near: string,
  readFiles: ReadFiles,
): Steps<(MappedSource | null)[]> {
  const names = map.sources.map((source) => sourceNameOf(source, mapUrl));
  const project = (yield* projectFolder(names, map.contents, near, readFiles)) ?? packageFolderOf(near);
  const urls = names.map((name) => {
    if (name.kind === 'project') return project && urlOfPath(name.path, project);
    return name.kind === 'url' ? name.url : undefined;
  });
  const inNext = names.map((name) => (name.kind === 'project' ? pathInNext(name.path, mapUrl) : undefined));
  const unread = urls.filter(
    (url, index) => (map.contents[index] === undefined || inNext[index]) && url?.startsWith('file:'),
  );
  const wanted = [...new Set(unread as string[])];
  const read = wanted.length > 0 ? yield* wait(readFiles(wanted)) : [];
  const onDisk = new Map(wanted.map((url, index) => [url, read[index]]));

  return names.map((name, index) => {
    if (name.kind === 'generated') return null;
    const url = urls[index];
    const given = name.kind === 'project' ? name.path : percentDecoded(name.url);
    const misplaced = onDisk.get(url ?? '') ? undefined : inNext[index];
    const path = misplaced ?? (url?.startsWith('file:') ? pathOfUrl(url) : given);
    const embedded = map.contents[index];
    const text = embedded ?? onDisk.get(url ?? '');
    const file =
      typeof text === 'string' ? new SourceFile(path, asCounted(text, map, index), 'authored') : null;
    return { path, file, isEmbedded: embedded !== undefined };
  });
}

/** The nearest folder above the script that has one of the sources, with the same text if the map holds it. */
function* projectFolder(
  names: readonly SourceName[],
  contents: DecodedMap['contents'],
  near: string,
  readFiles: ReadFiles,
): Steps<string | undefined> {
  const landmarks = landmarksAmong(
    names.flatMap((name, index) =>
      name.kind === 'project' ? { path: name.path, text: contents[index] } : [],
    ),
  );
  const trials = foldersAbove(near).flatMap((folder) =>
    landmarks.map((landmark) => ({ folder, ...landmark })),
  );
  if (trials.length === 0) return undefined;
  const found = yield* wait(readFiles(trials.map(({ path, folder }) => urlOfPath(path, folder))));
  return trials.find(({ text }, index) => {
    const onDisk = found[index];
    return typeof onDisk === 'string' && withoutBom(onDisk) === withoutBom(text ?? onDisk);
  })?.folder;
}

/**
 * The text with its byte-order mark if the map counts that as a column, and without it otherwise. Tools differ,
 * so this takes the reading under which more of the first line's mappings are at the start of a word.
 */
function asCounted(text: string, { rows }: DecodedMap, index: number): string {
  const bare = withoutBom(text);
  if (bare === text) return text;
  const columns = rows.flatMap((row) => row.filter((segment) => segment[1] === index && segment[2] === 0));
  const wordStarts = (form: string): number =>
    columns.filter(([, , , column = 0]) => /^\W\w$/.test(`${form[column - 1] ?? ' '}${form[column]}`)).length;
  return wordStarts(text) > wordStarts(bare) ? text : bare;
}
