/** The page's style sheet. It follows the system's choice of light or dark. */
export const STYLES = `
:root {
  color-scheme: light dark;
  --page: #ffffff; --panel: #f4f6f8; --text: #1a2129; --dim: #55616e; --rule: #d5dbe1; --accent: #0b5cc4;
  --selected: #e1edfd; --steady: #b5d3f3; --growing: #f9bd8f; --other: #d9dee3; --inner: #ffffff80;
  --warning: #fff3cd;
  --mono: ui-monospace, 'SF Mono', Menlo, Consolas, 'DejaVu Sans Mono', monospace;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #14181d; --panel: #1d232a; --text: #e8edf2; --dim: #a3afbb; --rule: #343d47; --accent: #7db7ff;
    --selected: #1f3550; --steady: #28517d; --growing: #8a4413; --other: #39424c; --inner: #00000047;
    --warning: #40350f;
  }
}
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { max-width: 1500px; margin: 0 auto; padding: 16px 24px; background: var(--page); color: var(--text);
  font: 14px/1.45 system-ui, sans-serif; }
h1 { margin: 0; font-size: 20px; }
h2 { margin: 0 0 8px; font: 600 15px var(--mono); overflow-wrap: anywhere; }
h3 { margin: 16px 0 4px; font-size: 14px; }
p, ol, ul { margin: 0; padding: 0; list-style: none; }
button, input { font: inherit; color: inherit; }
button { padding: 0; border: 0; background: none; cursor: pointer; }
code, .chain div, .name { font: 13px/1.55 var(--mono); }
:focus-visible { outline: 3px solid var(--accent); outline-offset: -3px; }
.hint, .place, #matches, #legend, tr:not(.holder) { color: var(--dim); }
.bar { display: flex; flex-wrap: wrap; align-items: baseline; gap: 4px 16px; margin: 8px 0; }
#warnings li { margin: 6px 0; padding: 6px 10px; border-radius: 4px; background: var(--warning);
  overflow-wrap: anywhere; }

nav { flex: 1; min-width: 0; }
#trail { display: flex; }
#trail li { display: flex; min-width: 3em; }
#trail li + li::before { content: '›'; margin: 0 8px; color: var(--dim); }
#trail button { overflow: hidden; color: var(--accent); text-overflow: ellipsis; white-space: nowrap; }
#trail [aria-current=true] { color: inherit; font-weight: 600; }
#legend span::before { content: ''; display: inline-block; width: 11px; height: 11px; margin: 0 5px 0 10px;
  background: var(--fill); }
.steady { --fill: var(--steady); }
.growing { --fill: var(--growing); }
.other { --fill: var(--other); }
#treemap { position: relative; height: clamp(240px, 40vh, 520px); overflow: hidden; }
.cell, .inner { position: absolute; overflow: hidden; border-radius: 3px; text-align: left; }
.cell { background: var(--fill); }
.cell:hover { filter: brightness(1.07); }
.cell[aria-current=true] { box-shadow: inset 0 0 0 2px var(--text); }
.inner { background: var(--inner); }
.label { position: absolute; inset: 2px 6px auto; display: flex; flex-wrap: wrap; align-items: baseline;
  column-gap: 10px; height: 20px; overflow: hidden; white-space: nowrap; }
.label.tall { flex-direction: column; flex-wrap: nowrap; height: auto; }
.label span { max-width: 100%; overflow: hidden; text-overflow: ellipsis; }
.cell > .label .name { font-weight: 600; }
.figures { font-size: 12px; }

main { display: grid; grid-template-columns: minmax(0, 1fr) 380px; align-items: start; gap: 24px; margin-top: 8px; }
#filter { width: 320px; max-width: 100%; padding: 5px 8px; border: 1px solid var(--dim); border-radius: 4px;
  background: var(--page); }
table { width: 100%; border-collapse: collapse; }
th, td { padding: 4px 8px; border-bottom: 1px solid var(--rule); text-align: left; vertical-align: baseline; }
th { position: sticky; top: 0; background: var(--page); white-space: nowrap; }
th[aria-sort=descending] button::after { content: ' ▼'; font-size: 10px; }
th[aria-sort=ascending] button::after { content: ' ▲'; font-size: 10px; }
td.chain, .place { overflow-wrap: anywhere; }
td.chain { min-width: 12em; }
td.origin { white-space: nowrap; }
td.place { width: 36%; min-width: 10em; max-width: 0; }
/* A long path loses its start, so that its lines stay level with those of the holders. */
td.place div { overflow: hidden; direction: rtl; text-overflow: ellipsis; white-space: nowrap; }
td.chain div + div { padding-left: 2ch; }
.number { text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap; }
tbody tr { cursor: pointer; scroll-margin-top: 32px; }
tbody tr:hover { background: var(--panel); }
tbody tr[aria-current=true] { background: var(--selected); }

#details { position: sticky; top: 8px; max-height: calc(100vh - 16px); margin-top: 8px; padding: 14px 16px;
  overflow: auto; border-radius: 6px; background: var(--panel); }
#details code { overflow-wrap: anywhere; }
#details .hint { margin-top: 6px; }
.steps { margin-top: 12px; }
.steps li { position: relative; margin-left: 5px; padding: 0 0 8px 16px; border-left: 2px solid var(--accent); }
.steps li:last-child { padding-bottom: 0; border-color: transparent; }
.steps li::before { content: ''; position: absolute; top: 0; left: -7px; width: 12px; height: 12px;
  border: 2px solid var(--accent); border-radius: 50%; background: var(--panel); box-sizing: border-box; }
.steps li:first-child::before { background: var(--accent); }
.steps code, .steps .place { position: relative; top: -4px; display: block; }
.portions li { display: flex; justify-content: space-between; gap: 12px; }
@media (max-width: 1000px) {
  body { padding: 12px; }
  main { grid-template-columns: minmax(0, 1fr); }
  main section { overflow-x: auto; }
  #details { top: auto; bottom: 0; max-height: 35vh; border: 1px solid var(--rule); }
}
`;
