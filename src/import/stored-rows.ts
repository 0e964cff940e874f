// Finds the stored rows that a file's rows stand for, and the cells that the file changes.
import type { Column } from '../definition/definition.js';
import { sheetCell, type SheetCell } from '../export/rows/sheet.js';
import type { Condition } from '../query/query.js';
import { presentRows } from '../rows/present.js';
import type { SourceRow, Writer } from '../source/source.js';
import { fileLayout, withEntities } from '../rows/layout.js';
import type { ImportAccess } from './access.js';
import type { FileRow } from './files/cell.js';
import type { CellReader } from './rows/cell-reader.js';
import { type Identifier, Locator } from './rows/locator.js';

/** Gives a stored row's cell as an export would write it. */
export type Exported = (column: Column) => SheetCell;

export class StoredRows {
  /** Holds the edited columns by row number, compared with the stored row before the import touched it. */
  private readonly edits = new Map<number, readonly Column[]>();

  constructor(
    private readonly access: ImportAccess,
    private readonly identifiers: readonly Identifier[],
    private readonly cells: CellReader,
    private readonly writer: Writer,
    private readonly isPreview: boolean,
  ) {}

  /** Makes a locator for one pass over the file, since it remembers the keys that it has seen. */
  locator(): Locator {
    return new Locator(this.identifiers, this.cells, (condition, limit) => this.find(condition, limit));
  }

  async noteEdits(batches: AsyncIterable<readonly FileRow[]>, signal: AbortSignal): Promise<void> {
    if (this.identifiers.length === 0) return;
    const locator = this.locator();
    for await (const rows of batches) {
      if (signal.aborted) return;
      const located = await locator.locate(rows);
      const exportOf = await this.exportsOf(located.flatMap(({ stored }) => stored ?? []));
      for (const { row, stored } of located)
        if (stored) this.edits.set(row.number, this.cells.edited(row, exportOf(stored)));
    }
  }

  editedIn(row: FileRow, exported: Exported | undefined): readonly Column[] {
    return (exported && this.edits.get(row.number)) ?? this.cells.edited(row, exported);
  }

  async exportsOf(stored: readonly SourceRow[]): Promise<(row: SourceRow) => Exported> {
    const { call } = this.access;
    const shown = new Map(
      (stored.length > 0 ? await presentRows(call, fileLayout(call), stored) : []).map((row) => [row.DT_RowId, row]),
    );
    return ({ id, values }) =>
      (column) => {
        const row = (call.columns.includes(column) && shown.get(id)) || values;
        return sheetCell(column, row[column.key], call.context.timeZone);
      };
  }

  private async find(condition: Condition, limit: number): Promise<SourceRow[]> {
    const { writer, isPreview } = this;
    const ids = await writer.matching(condition, limit);
    const rows = await writer[isPreview ? 'find' : 'lock'](ids, withEntities(this.access.call));
    // A row may have been given another key while we waited for it.
    const still = new Set(isPreview || ids.length === 0 ? ids : await writer.matching(condition, limit));
    return rows.filter((row): row is SourceRow => row !== undefined && still.has(row.id));
  }
}
