// Compares a file's rows with the baseline of the export that they came from. That can only take edits away.
import type { Column } from '../../definition/definition.js';
import { type Baseline, DIGEST_LENGTH, digestOf, exportedDigest } from '../../export/rows/baseline.js';
import type { SheetCell } from '../../export/rows/sheet.js';
import { isNumeric } from '../../query/field.js';
import { type Cell, isBlank, isDateCell, isNumberCell, textOfCell } from '../files/cell.js';

/** Gives a stored row's cell as an export would write it now. */
export type Exported = (column: Column) => SheetCell;

type CellOf = (column: Column) => Cell;

const MOST_WITH_ONE_KEY = 10;

export interface Edits {
  /** The user changed these cells, or no baseline says otherwise. */
  readonly edited: readonly Column[];
  /** Somebody else has changed these edited cells too. */
  readonly contested?: readonly Column[];
  /** Somebody else has changed a cell that the user left alone. */
  readonly hasNewerValues?: boolean;
  /** The baseline shows that the user changed these. */
  readonly proven?: readonly Column[];
  /** These blank cells are no edits, since the export may have hidden their values. */
  readonly keptBlanks?: readonly Column[];
}

function digestOfCell(cell: Cell, { field }: Column): string {
  const type = field?.type ?? 'text';
  if (isNumberCell(cell) && isNumeric(type)) return digestOf(Number(cell.digits));
  return digestOf(isDateCell(cell) && (type === 'date' || type === 'instant') ? cell : textOfCell(cell));
}

export class ExportedRows {
  private readonly places = new Map<Column, number>();
  /** For each set of columns, this lists the exported rows by their digests in those columns. */
  private readonly indexes = new Map<readonly Column[], Map<string, number | number[]>>();
  private readonly columns: readonly Column[];
  /** The file has these columns too, and the baseline says nothing about them. */
  private readonly added: readonly Column[];
  private readonly rowLength: number;
  private digests?: string;

  /** `columns` are those of the file. Digests count only where the caller could have exported them. */
  constructor(
    private readonly baseline: Baseline,
    columns: readonly Column[],
    exportable: readonly Column[],
  ) {
    this.columns = columns.filter((column) => exportable.includes(column) && baseline.keys.includes(column.key));
    this.added = columns.filter((column) => !this.columns.includes(column));
    for (const column of this.columns) this.places.set(column, baseline.keys.indexOf(column.key));
    this.rowLength = baseline.keys.length * DIGEST_LENGTH;
  }

  /** Sorts the cells that differ from the stored row by who changed them. `by` are the columns that found that row. */
  narrow(differing: readonly Column[], by: readonly Column[], cellOf: CellOf, exported: Exported): Edits {
    if (differing.length === 0) return { edited: differing };
    const inFile = (column: Column): string => digestOfCell(cellOf(column), column);
    const stored = (column: Column): string => exportedDigest(exported(column), column);
    const rows = this.rowsWith(by, inFile) ?? this.rowsWith(by, stored);
    if (!rows) return { edited: differing };
    const edited = differing.filter((column) => !this.had(rows, column, inFile));
    return {
      edited,
      contested: edited.filter((column) => this.places.has(column) && !this.had(rows, column, stored)),
      hasNewerValues: differing.some((column) => !edited.includes(column) && !this.had(rows, column, stored)),
      proven: edited.filter((column) => this.places.has(column)),
    };
  }

  /** Says whether a row that matches no stored one was in the export. A row without a key goes by all its cells. */
  originOf(by: readonly Column[], cellOf: CellOf): 'untouched' | 'edited' | undefined {
    const inFile = (column: Column): string => digestOfCell(cellOf(column), column);
    const hasAdditions = this.added.some((column) => !isBlank(cellOf(column)));
    if (by.length === 0) return !hasAdditions && this.rowsWith(this.columns, inFile) ? 'untouched' : undefined;
    const rows = this.rowsWith(by, inFile);
    if (!rows) return undefined;
    return hasAdditions || this.columns.some((column) => !this.had(rows, column, inFile)) ? 'edited' : 'untouched';
  }

  private had(rows: readonly number[], column: Column, digest: (column: Column) => string): boolean {
    if (!this.places.has(column)) return false;
    const wanted = digest(column);
    return rows.some((row) => this.digestAt(row, column) === wanted);
  }

  private digestAt(row: number, column: Column): string {
    const start = row * this.rowLength + this.places.get(column)! * DIGEST_LENGTH;
    return this.digests!.slice(start, start + DIGEST_LENGTH);
  }

  private rowsWith(columns: readonly Column[], digest: (column: Column) => string): number[] | undefined {
    if (columns.length === 0 || !columns.every((column) => this.places.has(column))) return undefined;
    const index = this.indexes.get(columns) ?? this.indexBy(columns);
    const rows = index.get(columns.map(digest).join(''));
    return typeof rows === 'number' ? [rows] : rows;
  }

  private indexBy(columns: readonly Column[]): Map<string, number | number[]> {
    this.digests ??= this.baseline.blocks.join('');
    const index = new Map<string, number | number[]>();
    for (let row = 0; row * this.rowLength < this.digests.length; row++) {
      const key = columns.map((column) => this.digestAt(row, column)).join('');
      const earlier = index.get(key);
      // Rows share a key only by rare chance, or in a table that has since been tidied.
      index.set(key, earlier === undefined ? row : [earlier, row].flat().slice(0, MOST_WITH_ONE_KEY));
    }
    this.indexes.set(columns, index);
    return index;
  }
}
