import { LIMITS } from '../../../src/limits.js';
import { printable, shortened } from '../../report/path-text.js';
import { withLimit } from '../../top/limit.js';
import type { DetailedTopReport, DetailedTopRow, Portion } from '../../top/top-report.js';
import { placeText } from '../place-text.js';
import type { PageData, PageRow } from './page/page.js';

/**
 * The report as JSON for a `<script>` element. With every `<` escaped, no name from the target can end that element.
 * If it is too large, more holders go into the row for the rest.
 */
export function pageJson(report: DetailedTopReport): string {
  for (let limit: number = LIMITS.pageRows; ; limit = Math.floor(limit / 2)) {
    const { rows, totalBytes, warnings } = withLimit(report, limit);
    const messages = warnings.slice(0, LIMITS.pageWarnings).map(({ message }) => shown(message, 1000));
    const unlisted = warnings.length - messages.length;
    const data: PageData = {
      rows: rows.map(pageRow),
      totalBytes,
      warnings: unlisted > 0 ? [...messages, `${unlisted} more warnings are not shown.`] : messages,
    };
    const json = JSON.stringify(data).replaceAll('<', '\\u003c');
    if (limit === 0 || Buffer.byteLength(json) <= LIMITS.pageDataBytes) return json;
  }
}

function shown(text: string, chars: number = LIMITS.pageTextChars): string {
  return printable(shortened(text, chars));
}

function pageRow(row: DetailedTopRow): PageRow {
  const { kind, holders, chains, pid, threadId, bytes, count, growthBytes, growthCount } = row;
  return {
    kind,
    holders: holders.map((holder, index) => ({
      text: shown(holder.text),
      place: shown(placeText(holder)),
      steps: (chains[index] ?? []).map((piece) => ({
        text: shown(piece.text),
        place: shown(placeText(piece)),
      })),
    })),
    origin: [pid && `pid ${pid}`, threadId && `thread ${threadId}`].filter(Boolean).join(', '),
    hasMoreHolders: row.hasMoreHolders,
    bytes,
    count,
    growthBytes,
    growthCount,
    portions: row.portions.map(pagePortion),
  };
}

function pagePortion(portion: Portion): Portion {
  return { ...portion, name: shown(portion.name), portions: portion.portions?.map(pagePortion) };
}
