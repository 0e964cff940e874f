// Finds the stored rows that a file's rows stand for, and the cells that the file changes.
import type { Column } from '../definition/definition.js';
import { sheetCell } from '../export/rows/sheet.js';
import { and } from '../query/conditions.js';
import type { Condition } from '../query/query.js';
import { answerRows } from '../rows/answer-rows.js';
import type { SourceRow, Writer } from '../source/source.js';
import { fileLayout, withEntities } from '../rows/layout.js';
import type { ImportAccess } from './access.js';
import { type Cell, type FileRow, isBlank } from './files/cell.js';
import type { CellReader } from './rows/cell-reader.js';
import type { Edits, Exported, ExportedRows } from './rows/exported-rows.js';
import { type Identifier, type Located, Locator } from './rows/locator.js';
import type { Peek } from './rows/near-keys.js';
import type { Finder } from './rows/row-matcher.js';

export class StoredRows {
  /** Holds the edits by row number, compared with the stored row before the import touched it. */
  private readonly edits = new Map<number, Edits>();

  constructor(
    private readonly access: ImportAccess,
    private readonly identifiers: readonly Identifier[],
    private readonly cells: CellReader,
    private readonly writer: Writer,
    private readonly isPreview: boolean,
    private readonly exportedRows: ExportedRows | undefined,
  ) {}

  /** Makes a locator for one pass over the file, since it remembers the keys that it has seen. */
  locator(seeksNearKeys: boolean): Locator {
    const find: Finder = (condition, limit) => this.find(condition, limit);
    const peek: Peek = {
      find: (condition, limit) => this.peek(condition, limit),
      hasMoreRowsThan: async (count) => (await this.writer.matching(and([]), count + 1)).length > count,
    };
    return new Locator(this.identifiers, this.cells, find, seeksNearKeys ? peek : undefined);
  }

  async noteEdits(batches: AsyncIterable<readonly FileRow[]>, signal: AbortSignal): Promise<void> {
    if (this.identifiers.length === 0) return;
    const locator = this.locator(false);
    for await (const rows of batches) {
      if (signal.aborted) return;
      const located = await locator.locate(rows);
      const exportOf = await this.exportsOf(located.flatMap(({ stored }) => stored ?? []));
      for (const one of located)
        if (one.stored) this.edits.set(one.row.number, this.compare(one, exportOf(one.stored)));
    }
  }

  editsIn(one: Located, exported: Exported | undefined): Edits {
    if (!exported) return { edited: this.cells.edited(one.row) };
    return this.edits.get(one.row.number) ?? this.compare(one, exported);
  }

  async exportsOf(stored: readonly SourceRow[]): Promise<(row: SourceRow) => Exported> {
    const { call } = this.access;
    const shown = new Map(
      (stored.length > 0 ? await answerRows(call, fileLayout(call), stored) : []).map((row) => [row.DT_RowId, row]),
    );
    return ({ id, values }) =>
      (column) => {
        const row = (call.columns.includes(column) && shown.get(id)) || values;
        return sheetCell(column, row[column.key], this.cells.timeZone);
      };
  }

  private compare({ row, by }: Located, exported: Exported): Edits {
    const differing = this.cells.edited(row, exported);
    const cellOf = (column: Column): Cell => this.cells.cellOf(row, column);
    const edits = this.exportedRows?.narrow(differing, by, cellOf, exported) ?? { edited: differing };
    const keptBlanks = edits.edited.filter(
      (column) => column.options.readableIf && isBlank(cellOf(column)) && !edits.proven?.includes(column),
    );
    if (keptBlanks.length === 0) return edits;
    return { ...edits, keptBlanks, edited: edits.edited.filter((column) => !keptBlanks.includes(column)) };
  }

  /** Reads only the keys of rows that will not be written. */
  private async peek(condition: Condition, limit: number): Promise<SourceRow[]> {
    const ids = await this.writer.matching(condition, limit);
    const selection = { columns: this.identifiers.flatMap(({ columns }) => columns), entities: false };
    return ids.length === 0 ? [] : (await this.writer.find(ids, selection)).filter((row) => row !== undefined);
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
