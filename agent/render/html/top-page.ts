import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { sizeText } from '../../top/size-text.js';
import type { DetailedTopReport } from '../../top/top-report.js';
import { startPage } from './page/page.js';
import { detailsView } from './page/row-details.js';
import { tableView } from './page/row-table.js';
import { treemapView } from './page/treemap.js';
import { pageJson } from './page-data.js';
import { STYLES } from './styles.js';

const BODY = `
<header class="bar"><h1>What holds the memory</h1><p id="summary"></p></header>
<noscript>This page needs JavaScript.</noscript>
<ul id="warnings" aria-label="Warnings"></ul>
<div class="bar">
  <nav aria-label="Zoom"><ol id="trail"></ol></nav>
  <p id="legend"><span class="growing">growing</span><span class="steady">not growing</span><span class="other">other memory</span></p>
  <p id="measure" role="radiogroup" aria-label="Area">Area:
    <label><input type="radio" name="measure" id="by-bytes" autocomplete="off" checked> size</label>
    <label><input type="radio" name="measure" id="by-growthBytes" autocomplete="off"> growth</label>
  </p>
</div>
<div id="treemap" role="group" aria-label="Treemap of the heap by holder"></div>
<p class="hint">Click a box or press Enter to zoom in, and Escape to zoom out. The arrow keys move among boxes and rows.</p>
<main>
  <section>
    <div class="bar">
      <input id="filter" type="search" aria-label="Filter" placeholder="Filter by holder or file (press /)">
      <p id="matches" role="status"></p>
    </div>
    <table><thead><tr id="headings"></tr></thead><tbody id="rows"></tbody></table>
  </section>
  <aside id="details" aria-label="The selected row" aria-live="polite"></aside>
</main>`;

/** One page that needs no other file. Its policy lets it run only its own script, and load nothing. */
export function topPage(report: DetailedTopReport): string {
  const views = [treemapView, tableView, detailsView].join(',\n');
  // A browser reads every line ending as \n before it checks the hash.
  const script = `${layoutLibrary()}\n(${startPage})(window, ${sizeText}, [${views}]);`.replaceAll(
    '\r\n',
    '\n',
  );
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src '${hashOf(script)}'; style-src '${hashOf(STYLES)}'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>autoname top</title>
<style>${STYLES}</style>
</head>
<body>${BODY}
<script type="application/json" id="data">${pageJson(report)}</script>
<script>${script}</script>
</body>
</html>
`;
}

/** d3-hierarchy's build for browsers, with its licence. Its `exports` hide these files from `require.resolve`. */
function layoutLibrary(): string {
  const folder = dirname(dirname(require.resolve('d3-hierarchy')));
  const read = (file: string): string => readFileSync(join(folder, file), 'utf8');
  return `/*\n${read('LICENSE')}*/\n${read('dist/d3-hierarchy.min.js')}`;
}

function hashOf(text: string): string {
  return `sha256-${createHash('sha256').update(text).digest('base64')}`;
}
