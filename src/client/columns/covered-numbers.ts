// Half a number reads as another number: €125.10 as €125, or 1,250 as 250. So one that is partly hidden is not shown.
import { findAll } from '../dom.js';
import type { Grid } from '../grid/grid.js';

/** Tells whether a cell stays in view while the others scroll under it. */
export function sticks(cell: Element): boolean {
  return cell.matches('[data-pin], .dt-actions') && getComputedStyle(cell).insetInline !== 'auto';
}

/** Gives the edges between which the scrolling cells can be seen. */
export function uncoveredSpan({ scroller, table }: Grid): [left: number, right: number] {
  const start = scroller.getBoundingClientRect().left + scroller.clientLeft;
  let [left, right] = [start, start + scroller.clientWidth];
  for (const title of findAll(table, 'thead th').filter(sticks)) {
    const box = title.getBoundingClientRect();
    if (title.matches('.dt-actions') === title.matches(':dir(rtl)')) left = Math.max(left, box.right);
    else right = Math.min(right, box.left);
  }
  return [left, right];
}

/** Marks each number that an edge runs through, with the side that is hidden. */
export function markCoveredNumbers(grid: Grid): void {
  const [left, right] = uncoveredSpan(grid);
  const sideOf = (box: DOMRect): string | undefined => {
    const crosses = (edge: number): boolean => box.left < edge - 1 && box.right > edge + 1;
    return crosses(right) ? 'right' : crosses(left) ? 'left' : undefined;
  };
  const range = document.createRange();
  const covered = findAll(grid.table, 'th.dt-number[data-key]')
    .filter((title) => !sticks(title) && sideOf(title.getBoundingClientRect()))
    .flatMap(({ dataset }) => findAll(grid.table, `td[data-key="${CSS.escape(dataset.key!)}"], .dt-group > .dt-number`))
    .map((cell) => {
      range.selectNodeContents(cell);
      return [cell, sideOf(range.getBoundingClientRect())] as const;
    });
  for (const cell of findAll(grid.table, '[data-covered]')) delete cell.dataset.covered;
  for (const [cell, side] of covered) if (side) cell.dataset.covered = side;
}
