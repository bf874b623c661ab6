// What the benchmarks share. Each one is a module whose default export returns its rows.

export function quantile(values, fraction) {
  const sorted = [...values].sort((a, b) => a - b);
  return sorted[Math.min(sorted.length - 1, Math.floor(sorted.length * fraction))];
}

export const median = (values) => quantile(values, 0.5);

/** Milliseconds that `work` takes. */
export async function timed(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** One figure beside its baseline from the same run. `goal` is the highest acceptable ratio, if any. */
export function row(what, value, baselineName, baseline, unit, goal) {
  return { what, value, baselineName, baseline, unit, goal };
}
