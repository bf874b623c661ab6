import { isAbsolute, relative } from 'node:path';

/** `file:line`, with the path relative to the working folder if the file is inside it. */
export function placeText(place: { file?: string | null; line?: number | null } | null | undefined): string {
  if (!place?.file) return '';
  const { file, line } = place;
  const near = isAbsolute(file) ? relative('', file) : file;
  return (near.startsWith('..') ? file : near) + (typeof line === 'number' ? `:${line}` : '');
}
