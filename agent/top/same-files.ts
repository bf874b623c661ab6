/**
 * Pairs the files of two runs, which may have been deployed to different folders. Gives, for each file of the later
 * run, its path in the earlier one: the same path, or else the one that has the longest ending in common with it.
 */
export function pairFiles(earlier: ReadonlySet<string>, later: ReadonlySet<string>): Map<string, string> {
  const pairs = new Map([...later].filter((file) => earlier.has(file)).map((file) => [file, file]));
  const split = (files: ReadonlySet<string>): Map<string, string[]> =>
    new Map([...files].filter((file) => !pairs.has(file)).map((file) => [file, file.split(/[\\/]/)]));
  const [before, after] = [split(earlier), split(later)];
  const deepest = [...after.values()].reduce((most, names) => Math.max(most, names.length), 0);
  for (let depth = deepest; depth > 0; depth--) {
    const candidates = byEnding(before, depth);
    for (const [ending, file] of byEnding(after, depth)) {
      const match = candidates.get(ending);
      if (!file || !match) continue;
      pairs.set(file, match);
      after.delete(file);
      before.delete(match);
    }
  }
  return pairs;
}

/** Each file by the last `depth` names of its path. An ending that several files have gives `null`. */
function byEnding(files: ReadonlyMap<string, string[]>, depth: number): Map<string, string | null> {
  const found = new Map<string, string | null>();
  for (const [file, names] of files) {
    const ending = names.slice(-depth).join('/');
    found.set(ending, found.has(ending) ? null : file);
  }
  return found;
}
