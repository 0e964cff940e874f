// Reads the rows of one file as keys and as posted values.
import type { Column } from '../../definition/definition.js';
import type { SheetCell } from '../../export/rows/sheet.js';
import { type EntityInput, holdsList } from '../../forms/inputs.js';
import { FaultError, readScalar } from '../../forms/read-scalar.js';
import type { RelationEditor, SourceRow } from '../../source/source.js';
import { quoted } from '../../support/errors.js';
import { aboutField, coded, type FieldErrors } from '../../support/message.js';
import type { CellValue, Scalar } from '../../wire/values.js';
import { isAsExported } from './as-exported.js';
import { entriesOf, hasMoreEntries, possibleEntries } from './entries.js';
import { type Cell, type FileRow, isBlank, isNumberCell, textOfCell } from '../files/cell.js';
import { numberFormat } from '../files/number-format.js';
import { splitUnit } from './currency.js';
import type { Heading } from './headers.js';
import { Labels } from './labels.js';
import type { Notation } from './notation.js';
import { isOtherCurrency } from './posted-number.js';
import { type CellReading, postedValueOf } from './posted-value.js';
import type { Key } from './row-matcher.js';
import type { Tally } from './tally.js';

/** Gives the value of a blank cell. In a new row that is mostly nothing, so that the column's default applies. */
function blankValue(
  { column, relation, nullable, hasDefault, field }: EntityInput,
  isNew: boolean,
): null | [] | undefined {
  const isList = holdsList({ column, field });
  if (isNew) return field.type === 'boolean' && !isList && !nullable && !hasDefault ? null : undefined;
  if (column.options.writeOnly) return undefined;
  return isList && (relation ?? !nullable) ? [] : null;
}

/** Behind a transformer, a column may take another type of value than it stores. */
function asPosted({ column, relation, field }: EntityInput): Column {
  // The form decides whether the text is a document, as it does for a program's text.
  const mayBeText = field.type === 'json' && column.field!.type === 'text';
  return relation || mayBeText ? column : { ...column, field, many: holdsList({ column, field }) };
}

/** Gives nothing if the cell is refused, and adds the reason to `errors`. */
function noting<Value>({ key, title }: Column, errors: FieldErrors, read: () => Value): Value | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof FaultError)) throw error;
    errors[key] = [aboutField(title, error.fault)];
    return undefined;
  }
}

export class CellReader {
  readonly labels = new Map<Column, Labels>();
  private readonly places = new Map<Column, number>();

  constructor(
    headings: readonly Heading[],
    private readonly notation: Notation,
    readonly timeZone: string,
    private readonly mostInList: number,
    relations: RelationEditor,
    private readonly tally: Tally,
  ) {
    headings.forEach(({ column }, place) => {
      if (column) this.places.set(column, place);
      if (column?.relatedKey) this.labels.set(column, new Labels(column, relations));
    });
  }

  cellOf({ cells }: FileRow, column: Column): Cell {
    return cells[this.places.get(column)!] ?? '';
  }

  /** Lists the columns that a row sets. For a stored row, those are the cells that differ from its export. */
  edited(row: FileRow, exported?: (column: Column) => SheetCell): Column[] {
    return [...this.places.keys()].filter((column) => {
      const cell = this.cellOf(row, column);
      return !exported || !isAsExported(cell, exported(column), this.notation) || this.isForeign(cell, column);
    });
  }

  /** Looks up the labels in the cells that will be read. Call it before reading them. */
  async learnLabels<Item extends { readonly row: FileRow }>(
    items: readonly Item[],
    reads: (item: Item, column: Column) => boolean,
  ): Promise<void> {
    for (const [column, labels] of this.labels) {
      const rows = items.filter((item) => reads(item, column));
      const texts = [...new Set(rows.map(({ row }) => textOfCell(this.cellOf(row, column)).trim()))].filter(
        (text) => text !== '' && !(column.many && hasMoreEntries(text, this.mostInList)),
      );
      const single = column.many ? texts.flatMap((text) => entriesOf(text, () => false)) : texts;
      await labels.learn(column.many ? texts.flatMap(possibleEntries) : texts, new Set(single));
    }
  }

  /** Gives the key as it is written and then trimmed, since a stored key may have spaces around it. */
  keysOf(row: FileRow, columns: readonly Column[], errors: FieldErrors): Key[] {
    const posting = { locale: 'en', timeZone: this.timeZone, fromForm: false, plainNumbers: true };
    const tidy = columns.map((column) =>
      noting(column, errors, () => {
        const value = postedValueOf(column, this.cellOf(row, column), this.readingOf(row, column)) as Scalar;
        return column.relatedKey ? value : readScalar({ column, field: column.field } as EntityInput, value, posting);
      }),
    );
    if (tidy.includes(undefined)) return [];
    const written = columns.map((column, at) => {
      const cell = this.cellOf(row, column);
      return typeof cell === 'string' && !column.relatedKey && cell.trim() === tidy[at] && column.field!.type === 'text'
        ? cell
        : tidy[at];
    });
    return (written.some((part, at) => part !== tidy[at]) ? [written, tidy] : [tidy]) as Key[];
  }

  valuesOf(
    row: FileRow,
    inputs: readonly EntityInput[],
    errors: FieldErrors,
    stored?: SourceRow,
  ): Record<string, CellValue> {
    const values: Record<string, CellValue> = {};
    for (const input of inputs) {
      const { column } = input;
      const cell = this.cellOf(row, column);
      const value = isBlank(cell)
        ? blankValue(input, !stored)
        : noting(column, errors, () =>
            postedValueOf(asPosted(input), cell, this.readingOf(row, column, stored), stored?.values[column.key]),
          );
      if (value !== undefined) values[column.key] = value;
    }
    return values;
  }

  /** The same number in another currency is not the same amount. */
  private isForeign(cell: Cell, { options }: Column): boolean {
    if (!options.currency || (typeof cell === 'string' && !/[^\d.,-]/.test(cell))) return false;
    const unit = isNumberCell(cell) ? numberFormat(cell.format).unit : splitUnit(textOfCell(cell).slice(0, 100)).unit;
    return isOtherCurrency(unit ?? '', options.currency, this.notation.locale);
  }

  /** Where each row names its currency, the file's own cell counts before the stored value. */
  private currencyOf(row: FileRow, { options, currency }: Column, stored?: SourceRow): string | undefined {
    if (!currency) return options.currency;
    const naming = [...this.places.keys()].find((other) => other.field?.id === currency.field!.id);
    const code = naming ? textOfCell(this.cellOf(row, naming)).trim() : stored?.values[currency.key];
    return typeof code === 'string' && /^[A-Z]{3}$/i.test(code) ? code : undefined;
  }

  private readingOf(row: FileRow, column: Column, stored?: SourceRow): CellReading {
    const { notation, timeZone, mostInList, labels, tally } = this;
    const state = (kind: string, value: string): void => {
      const subject = `${column.key} ${kind}`;
      if (column.options.writeOnly || tally.warnings.has(subject)) return;
      const text = quoted(textOfCell(this.cellOf(row, column)));
      tally.warn(subject, coded('readAs', { field: column.title, text, value, row: row.number }));
    };
    return { notation, timeZone, mostInList, labels, state, currency: this.currencyOf(row, column, stored) };
  }
}
