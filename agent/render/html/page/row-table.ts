import type { Element, Page, PageRow } from './page.js';

interface Column {
  title: string;
  className: 'chain' | 'number' | 'origin' | 'place';
  /** What the column is sorted by. */
  value(row: PageRow): string | number;
  /** A cell's lines. */
  lines(row: PageRow): string[];
}

/** The rows as a table that can be sorted and filtered. */
export function tableView(page: Page): (selected: PageRow) => void {
  const { data, element, byId, sizeText } = page;
  const filter = byId('filter');
  const texts = ({ holders, hasMoreHolders }: PageRow): string[] => [
    ...holders.map(({ text }, at) => (at > 0 ? `and ${text}` : text)),
    ...(hasMoreHolders ? ['and others'] : []),
  ];
  const places = ({ holders }: PageRow): string[] => holders.map(({ place }) => place);
  const candidates: (Column | false)[] = [
    { title: 'Held by', className: 'chain', value: (row) => texts(row).join(), lines: texts },
    { title: 'Size', className: 'number', value: (row) => row.bytes, lines: (row) => [sizeText(row.bytes)] },
    page.hasGrowth && {
      title: 'Growth',
      className: 'number',
      value: (row) => row.growthBytes ?? 0,
      lines: ({ growthBytes }) =>
        growthBytes === undefined ? [] : [sizeText(growthBytes, { signed: true })],
    },
    {
      title: 'Objects',
      className: 'number',
      value: (row) => row.count,
      lines: (row) => [row.count.toLocaleString('en-US')],
    },
    data.rows.some(({ origin }) => origin !== '') && {
      title: 'In',
      className: 'origin',
      value: (row) => row.origin,
      lines: (row) => [row.origin],
    },
    { title: 'Declared at', className: 'place', value: (row) => places(row).join(), lines: places },
  ];
  const columns = candidates.filter((column) => column !== false);
  let sortedBy = columns[page.hasGrowth ? 2 : 1] as Column;
  let isDescending = true;
  let selected: PageRow | undefined;
  let lines = new Map<PageRow, Element>();

  const compare = (a: PageRow, b: PageRow): number => {
    const [first, second] = [sortedBy.value(a), sortedBy.value(b)];
    const order =
      typeof first === 'number'
        ? first - Number(second)
        : first.localeCompare(String(second), 'en', { numeric: true });
    return isDescending ? -order : order;
  };

  const lineOf = (row: PageRow): Element => {
    const cells = columns.map(({ className, lines: linesOf }) =>
      element(
        'td',
        className,
        ...linesOf(row).map((text) => element('div', '', element('bdi', '', text || '\u00a0'))),
      ),
    );
    const line = element('tr', row.kind, ...cells);
    line.addEventListener('focus', () => page.select(row));
    return line;
  };

  const headings = columns.map((column) => {
    const button = element('button', '', column.title);
    button.addEventListener('click', () => {
      isDescending = column === sortedBy ? !isDescending : column.className === 'number';
      sortedBy = column;
      draw();
    });
    return element('th', column.className, button);
  });

  const draw = (): void => {
    const words = filter.value.toLowerCase().split(/\s+/);
    const matching = data.rows.filter((row) => {
      const text = [...texts(row), ...places(row), row.origin].join('\n').toLowerCase();
      return words.every((word) => text.includes(word));
    });
    const rows = [
      ...matching.filter(({ kind }) => kind === 'holder').sort(compare),
      ...matching.filter(({ kind }) => kind !== 'holder'),
    ];
    lines = new Map(rows.map((row) => [row, lineOf(row)]));
    byId('rows').replaceChildren(...lines.values());
    page.linkWithArrowKeys([...lines.values()], Math.max(0, rows.indexOf(selected as PageRow)));
    for (const [index, heading] of headings.entries()) {
      const direction = isDescending ? 'descending' : 'ascending';
      heading.setAttribute('aria-sort', columns[index] === sortedBy ? direction : 'none');
    }
    const bytes = rows.reduce((sum, row) => sum + row.bytes, 0);
    byId('matches').textContent = `${rows.length} of ${data.rows.length} rows, ${sizeText(bytes)}`;
    markSelected();
  };

  const markSelected = (): void => {
    for (const [row, line] of lines) line.setAttribute('aria-current', String(row === selected));
  };

  byId('headings').append(...headings);
  filter.addEventListener('input', draw);
  page.browser.document.addEventListener('keydown', (event) => {
    if (event.key !== '/' || page.browser.document.activeElement === filter) return;
    event.preventDefault();
    filter.focus();
  });
  draw();

  return (row) => {
    selected = row;
    markSelected();
  };
}
