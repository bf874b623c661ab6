/** Compares an answer with the truth, and counts each kind of fault apart. */

/** The share of complete answers that may carry a warning. */
export const MAX_NOISE = 0.1;

export const emptyTally = () => ({
  programs: 0,
  falseNames: 0,
  silentMisses: 0,
  complete: 0,
  needlessWarnings: 0,
  inferred: 0,
});

/**
 * - A false name is a binding whose variable does not hold the subject, or is listed more often than it does.
 * - An answer is complete if it has every variable that holds the subject in a function that has not returned.
 * - A silent miss is an incomplete answer with no warning. A caller that V8 may not list counts only if it handed
 *   the subject on, and the answer has no variable from its side.
 * - A needless warning is one on a complete answer.
 *
 * A primitive has only the names that are proved, so it counts for false names alone.
 */
export function judge({ links, isPrimitive }, { holders, givenTo }, { bindings, warnings }, filename) {
  const own = bindings.filter(({ file, name }) => file === filename && name !== 'this');
  const missing = holders.toSorted((a, b) => Number(a.isOver) - Number(b.isOver));
  const found = [];
  const wrong = [];
  for (const { name, line } of own) {
    const index = missing.findIndex(({ label }) => label === `${name}:${line}`);
    if (index < 0) wrong.push(`${name}:${line}`);
    else found.push(...missing.splice(index, 1));
  }
  const isOwed = ({ level }) =>
    links.every(
      ({ isHidden }, callee) =>
        !isHidden ||
        callee <= level ||
        (givenTo.includes(callee) && !found.some((one) => one.level < callee)),
    );
  const missed = missing.filter(({ isOver }) => !isOver);
  const isComplete = !isPrimitive && missed.length === 0;
  return {
    programs: 1,
    falseNames: Number(wrong.length > 0),
    silentMisses: Number(!isPrimitive && warnings.length === 0 && missed.some(isOwed)),
    complete: Number(isComplete),
    needlessWarnings: Number(isComplete && warnings.length > 0),
    inferred: Number(!isPrimitive && own.some(({ evidence }) => evidence === 'source')),
    wrong,
    missed: missed.map(({ label }) => label),
  };
}

export function addTo(tally, counts) {
  for (const key of Object.keys(tally)) tally[key] += counts[key];
  return tally;
}
