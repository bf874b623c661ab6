/**
 * A size as a person reads it: '412 MB', '1.5 GB', '96 B'. The units are powers of 1,000, as in DevTools.
 * The HTML page gets this function as text, so it uses nothing else from this file.
 */
export function sizeText(bytes: number, { signed = false } = {}): string {
  const units = ['B', 'kB', 'MB', 'GB', 'TB'];
  let [value, unit] = [bytes, 0];
  for (; Math.abs(value) >= 999.5 && unit < units.length - 1; unit++) value /= 1000;
  const digits = value.toFixed(unit > 0 && Math.abs(value) < 9.95 ? 1 : 0);
  return `${signed && bytes > 0 ? '+' : ''}${digits} ${units[unit]}`;
}
