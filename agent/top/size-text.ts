const UNITS = ['B', 'kB', 'MB', 'GB', 'TB'];

/** A size as a person reads it: '412 MB', '1.5 GB', '96 B'. The units are powers of 1,000, as in DevTools. */
export function sizeText(bytes: number): string {
  let [value, unit] = [bytes, 0];
  for (; Math.abs(value) >= 999.5 && unit < UNITS.length - 1; unit++) value /= 1000;
  return `${value.toFixed(unit > 0 && Math.abs(value) < 9.95 ? 1 : 0)} ${UNITS[unit]}`;
}

/** A change of size, with its sign: '+96 MB', '-1.2 kB', '0 B'. */
export function growthText(bytes: number): string {
  return (bytes > 0 ? '+' : '') + sizeText(bytes);
}
