import { printable } from '../report/path-text.js';
import { fitted } from './text-width.js';

const BAR_COLUMNS = 24;

/** A line of at most `width` columns: `[######------]  50% Reading app.heapsnapshot`. */
export function progressBar(message: string, done: number, total: number, width: number): string {
  const share = Math.min(1, done / total);
  const columns = Math.min(BAR_COLUMNS, Math.floor(width / 3));
  const bar = '#'.repeat(Math.floor(share * columns)).padEnd(columns, '-');
  const start = `[${bar}] ${String(Math.floor(share * 100)).padStart(3)}% `;
  return start + fitted(printable(message), Math.max(1, width - start.length));
}
