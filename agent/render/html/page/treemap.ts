import type { HierarchyRectangularNode } from 'd3-hierarchy' with { 'resolution-mode': 'import' };
import type { Portion } from '../../../top/top-report.js';
import type { Element, Page, PageRow } from './page.js';

/** A box of the treemap: the heap, a row, or a portion of a row. */
interface Box extends Portion {
  row?: PageRow;
  portions?: Box[];
  /** It stands for rows that are too small to be drawn. */
  isGroup?: boolean;
}

/** Shows two levels at a time. Choosing a box zooms into it. */
export function treemapView(page: Page): (selected: PageRow) => void {
  const { browser, data, element, byId, sizeText } = page;
  const [map, trail] = [byId('treemap'), byId('trail')];
  const [headingPixels, smallestShare, alwaysShown] = [24, 0.01, 12];
  const rowBoxes = data.rows.map(
    (row): Box => ({
      name: row.holders.map(({ text }) => text).join(' and ') + (row.origin && ` (${row.origin})`),
      bytes: row.bytes,
      count: row.count,
      growthBytes: row.growthBytes,
      portions: row.portions,
      row,
    }),
  );
  let zoomed: Box[] = [{ name: 'Heap', bytes: data.totalBytes, count: 0, portions: rowBoxes }];
  let measure: 'bytes' | 'growthBytes' = 'bytes';
  let selected: PageRow | undefined;
  let cells = new Map<Box, Element>();

  const amountOf = (box: Box): number => Math.max(0, box[measure] ?? 0);
  const known = { bytes: new Map<Box, Box[]>(), growthBytes: new Map<Box, Box[]>() };
  /** The boxes inside a box. Holders too small for a label share one, which can be zoomed into like any other. */
  const shownIn = (box: Box): Box[] => {
    const boxes =
      known[measure].get(box) ??
      withSmallOnesGrouped((box.portions ?? []).filter((one) => amountOf(one) > 0));
    known[measure].set(box, boxes);
    return boxes;
  };
  const withSmallOnesGrouped = (boxes: Box[]): Box[] => {
    const sum = (some: Box[], value: (box: Box) => number): number =>
      some.reduce((total, box) => total + value(box), 0);
    const least = sum(boxes, amountOf) * smallestShare;
    const sorted = boxes.sort((a, b) => amountOf(b) - amountOf(a));
    // The largest are always shown, or a zoom into equal boxes would never end.
    const small = sorted.slice(alwaysShown).filter((box) => amountOf(box) < least);
    if (small.length < 2) return boxes;
    const group: Box = {
      name: `${small.length} smaller rows`,
      bytes: sum(small, ({ bytes }) => bytes),
      count: sum(small, ({ count }) => count),
      growthBytes: sum(small, ({ growthBytes = 0 }) => growthBytes),
      portions: small,
      isGroup: true,
    };
    return [...sorted.slice(0, -small.length), group];
  };
  const figuresOf = ({ bytes, growthBytes }: Box): string =>
    sizeText(bytes) + (growthBytes ? `, ${sizeText(growthBytes, { signed: true })}` : '');

  const zoomedRow = (): PageRow | undefined => zoomed.find(({ row }) => row)?.row;

  const colorOf = (box: Box): string => {
    const { kind } = box.row ?? zoomedRow() ?? {};
    if (kind !== 'holder') return 'other';
    // A class has no growth of its own, and takes the colour of the box around it.
    const { bytes, growthBytes = 0 } = box.growthBytes === undefined ? (zoomed.at(-1) as Box) : box;
    return growthBytes > bytes / 100 ? 'growing' : 'steady';
  };

  const place = (cell: Element, node: HierarchyRectangularNode<Box>, left: number, top: number): Element => {
    const sides = {
      left: node.x0 - left,
      top: node.y0 - top,
      width: node.x1 - node.x0,
      height: node.y1 - node.y0,
    };
    for (const [side, pixels] of Object.entries(sides)) cell.style.setProperty(side, `${pixels}px`);
    if (sides.width < 44 || sides.height < 20) return cell;
    const figures = element('span', 'figures', figuresOf(node.data));
    const hasRoom = sides.height >= 42 && !node.children;
    cell.append(
      element('span', hasRoom ? 'label tall' : 'label', element('span', 'name', node.data.name), figures),
    );
    return cell;
  };

  const cellOf = (node: HierarchyRectangularNode<Box>): Element => {
    const box = node.data;
    if (node.x1 - node.x0 < 90 || node.y1 - node.y0 < 70) node.children = undefined;
    const cell = place(element('button', `cell ${colorOf(box)}`), node, 0, 0);
    cell.title = `${box.name}: ${figuresOf(box)}`;
    cell.setAttribute('aria-label', cell.title);
    cell.append(
      ...(node.children ?? []).map((child) => place(element('span', 'inner'), child, node.x0, node.y0)),
    );
    cell.addEventListener('click', () => {
      if (box.row) page.select(box.row);
      if (shownIn(box).length > 0) zoom([...zoomed, box]);
    });
    return cell;
  };

  const draw = (focused?: Box): void => {
    const top = zoomed.at(-1) as Box;
    const parents = new Set([top, ...shownIn(top).filter(({ isGroup }) => !isGroup)]);
    const tree = browser.d3.hierarchy(top, (box) => (parents.has(box) ? shownIn(box) : undefined));
    // A box's amount is its own and not the sum of its portions, since some of those have no known growth.
    tree.eachBefore((node) => {
      const sum = node.children?.reduce((total, child) => total + amountOf(child.data), 0) ?? 0;
      if (!node.parent) Object.assign(node, { value: sum });
      for (const child of node.children ?? []) {
        Object.assign(child, { value: amountOf(child.data) * Math.min(1, (node.value ?? 0) / sum) });
      }
    });
    const layout = browser.d3
      .treemap<Box>()
      .size([map.clientWidth, map.clientHeight])
      .round(true)
      .paddingInner(2)
      .paddingOuter((node) => (node.depth === 1 ? 4 : 0))
      .paddingTop((node) => (node.depth === 1 ? headingPixels : 0));
    const nodes = layout(tree.sort((a, b) => (b.value ?? 0) - (a.value ?? 0))).children ?? [];
    const visible = nodes.filter(({ x0, x1, y0, y1 }) => x1 - x0 >= 2 && y1 - y0 >= 2);
    cells = new Map(visible.map((node) => [node.data, cellOf(node)]));
    map.replaceChildren(...(cells.size > 0 ? cells.values() : [element('p', 'empty', 'Nothing grew here.')]));
    page.linkWithArrowKeys([...cells.values()], 0);
    trail.replaceChildren(
      ...zoomed.map((box, depth) => {
        const button = element('button', '', box.name);
        button.setAttribute('aria-current', String(box === top));
        button.addEventListener('click', () => zoom(zoomed.slice(0, depth + 1)));
        return element('li', '', button);
      }),
    );
    markSelected();
    if (focused) (cells.get(focused) ?? [...cells.values()][0])?.focus();
  };

  const zoom = (boxes: Box[]): void => {
    const left = zoomed[boxes.length] ?? boxes[0];
    zoomed = boxes;
    draw(left);
  };

  const markSelected = (): void => {
    for (const [{ row }, cell] of cells) cell.setAttribute('aria-current', String(!!row && row === selected));
  };

  map.addEventListener('keydown', (event) => {
    if (!['Escape', 'Backspace'].includes(event.key) || zoomed.length === 1) return;
    event.preventDefault();
    zoom(zoomed.slice(0, -1));
  });
  for (const choice of ['bytes', 'growthBytes'] as const) {
    byId(`by-${choice}`).addEventListener('change', () => {
      measure = choice;
      zoomed = zoomed.slice(0, 1);
      draw();
    });
  }
  byId('measure').hidden = !page.hasGrowth;
  byId('legend').hidden = !page.hasGrowth;
  new browser.ResizeObserver(() =>
    draw(map.contains(browser.document.activeElement) ? zoomed[0] : undefined),
  ).observe(map);

  return (row) => {
    selected = row;
    const isShown = zoomedRow() === row || [...cells.keys()].some((box) => box.row === row);
    if (zoomed.length === 1 || isShown) return markSelected();
    zoomed = zoomed.slice(0, 1);
    draw();
  };
}
