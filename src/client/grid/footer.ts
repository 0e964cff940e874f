import type { Api } from 'datatables.net-bs5';
import { totalsMarkup } from '../../wire/cell-format.js';
import type { ColumnConfig } from '../../wire/config.js';
import type { DataTableRow } from '../../wire/list.js';
import type { Summarized } from '../../wire/totals.js';
import { loadPart, type Screen } from '../screen.js';
import type { totalsOfRows } from '../totals/of-rows.js';

/** Draws the totals under the rows. */
export class Footer {
  private readonly columns: ColumnConfig[];
  private addUp?: typeof totalsOfRows;

  constructor(
    private readonly screen: Screen,
    private readonly clientSide: boolean,
  ) {
    this.columns = screen.config.columns.filter(({ summary }) => summary);
  }

  get isNeeded(): boolean {
    return this.columns.length > 0;
  }

  /** Loads the code that adds up the rows in the browser. */
  async prepare(): Promise<void> {
    if (this.isNeeded) this.addUp ??= (await loadPart(this.screen, import('../totals/of-rows.js')))?.totalsOfRows;
  }

  draw(api: Api<DataTableRow>, fromServer: Summarized): void {
    const { columns, screen } = this;
    const totals = this.clientSide
      ? this.addUp?.(columns, api.rows({ search: 'applied' }).data().toArray())
      : fromServer;
    for (const column of columns)
      api.column(`${column.key}:name`).footer().innerHTML = totalsMarkup(column, totals ?? {}, screen).markup;
  }
}
