// Decides which rows of a file go on to be read. The others are left out, or get an error that names the doubt.
import type { Column } from '../definition/definition.js';
import type { UploadOptions } from '../request/files.js';
import { coded } from '../support/message.js';
import { type Cell, isBlank } from './files/cell.js';
import type { CellReader } from './rows/cell-reader.js';
import type { ExportedRows } from './rows/exported-rows.js';
import type { Located } from './rows/locator.js';
import { type Tally, WHOLE_ROW } from './rows/tally.js';
import type { Upload } from './upload.js';

export class Screening {
  constructor(
    private readonly upload: Upload,
    private readonly options: UploadOptions,
    private readonly cells: CellReader,
    private readonly exportedRows: ExportedRows | undefined,
    private readonly tally: Tally,
  ) {}

  /** Gives false for a row that is left out. */
  admits(one: Located): boolean {
    const { headings, separator } = this.upload;
    if (!this.admitsExported(one) || !this.admitsDoubtful(one)) return false;
    if (separator && !one.row.cells.slice(headings.length).every(isBlank))
      one.errors[WHOLE_ROW] = [coded('extraCells')];
    return true;
  }

  /** Creating a row that was in the export would undo its deletion, or double it. */
  private admitsExported(one: Located): boolean {
    const { row, by, isMissing } = one;
    const cellOf = (column: Column): Cell => this.cells.cellOf(row, column);
    const origin = isMissing || by.length === 0 ? this.exportedRows?.originOf(by, cellOf) : undefined;
    if (!origin) return true;
    const { conflicts } = this.options;
    if (origin === 'edited') {
      this.tally.counts.conflicts++;
      if (!conflicts) one.errors = { [WHOLE_ROW]: [coded('goneSinceExport')] };
      if (conflicts !== 'stored') return true;
    }
    const reason = isMissing ? 'goneLeftOut' : 'keylessLeftOut';
    this.tally.warn(reason, coded(reason, { row: row.number }));
    return false;
  }

  private admitsDoubtful(one: Located): boolean {
    const doubt = this.upload.structure.doubtAbout(one.row, one.stored !== undefined) ?? one.doubt;
    if (!doubt) return true;
    const { doubtfulRows } = this.options;
    this.tally.counts.doubtfulRows++;
    if (!doubtfulRows) one.errors = { [WHOLE_ROW]: [doubt] };
    if (doubtfulRows !== 'skip') return true;
    this.tally.warn('doubtful rows', coded('doubtfulLeftOut', { row: one.row.number }));
    return false;
  }
}
