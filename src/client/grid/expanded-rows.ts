import type { DataTableRow } from '../../wire/list.js';
import { make } from '../dom.js';
import { loadPart, type Screen } from '../screen.js';
import { asRow } from '../server/answers.js';
import type { Grid } from './grid.js';

/** Shows details or a nested table under a row, and keeps them there through redraws. */
export class ExpandedRows {
  private readonly details = new Map<string, HTMLElement>();

  constructor(
    private readonly screen: Screen,
    private readonly grid: Grid,
  ) {
    grid.drawn.on(() => this.draw());
    grid.refreshed.on(() => this.refresh());
  }

  async toggle(row: DataTableRow): Promise<void> {
    if (this.details.has(row.DT_RowId)) this.collapse(row);
    else await this.expand(row).catch((error: unknown) => this.screen.notices.problem(error));
  }

  private draw(): void {
    for (const [node, row] of this.grid.shownRows()) {
      const detail = this.details.get(row.DT_RowId);
      const shown = this.grid.api.row(node);
      if (!detail && shown.child.isShown()) shown.child.hide();
      if (detail && !node.nextElementSibling?.contains(detail)) shown.child(detail, 'dt-child').show();
      // DataTables sets a span that leaves out the tick boxes which we add.
      detail?.closest('td')?.setAttribute('colspan', `${node.cells.length}`);
      node.querySelector('[data-action=detail][aria-expanded]')?.setAttribute('aria-expanded', String(Boolean(detail)));
    }
  }

  /** Reads the open details again. A nested table is left alone, since it loads its own rows. */
  private refresh(): void {
    for (const [, row] of this.grid.shownRows()) {
      if (this.details.get(row.DT_RowId)?.matches(':not(data-table)'))
        void this.expand(row).catch(() => this.collapse(row));
    }
  }

  private async expand(row: DataTableRow): Promise<void> {
    const { screen, details } = this;
    const { url, tableUrl } = row.actions!.find(({ name }) => name === 'detail')!;
    const wasOpen = details.has(row.DT_RowId);
    const detail = tableUrl ? screen.nest(tableUrl) : await this.read(url);
    // The user may have closed the details while they were being read again.
    if (!detail || (wasOpen && !details.has(row.DT_RowId))) return;
    details.set(row.DT_RowId, detail);
    this.draw();
  }

  private async read(url: string): Promise<HTMLElement | undefined> {
    const { screen } = this;
    const [row, part] = await Promise.all([
      screen.server.json(asRow, url),
      loadPart(screen, import('../panel/details.js')),
    ]);
    return part && make(part.detailsMarkup(screen, row));
  }

  private collapse(row: DataTableRow): void {
    this.details.delete(row.DT_RowId);
    this.draw();
  }
}
