// Reads the parameters of an export and of an import.
import type { Column } from '../definition/definition.js';
import { isExportable } from '../definition/permissions.js';
import { readBoolean } from '../query/typed-boolean.js';
import { badRequest, quoted } from '../support/errors.js';
import type { DateOrder, DecimalMark } from '../wire/import.js';
import { flatten, type Parameters, textOf, treeOf } from './parameters.js';

export type FileFormat = 'csv' | 'xlsx';

/** Says how an uploaded file is to be read. Empty text leaves the choice to the importer. */
export interface UploadOptions {
  /** Holds the column key that the user has chosen for each header. */
  readonly chosenKeys: ReadonlyMap<string, string>;
  readonly sheet: string;
  readonly encoding: string;
  readonly headerRow?: number;
  readonly dateOrder?: DateOrder;
  readonly decimalMark?: DecimalMark;
  /** The locale, the sheet and the chosen keys are only hints, which yield to what the file shows. */
  readonly detects: boolean;
  /** The messages are shown on a page. */
  readonly isForPerson: boolean;
  /** Cells that were not edited since the export are written too. */
  readonly ignoresBaseline: boolean;
  /** Says whose value counts where both sides changed a cell. Without it, that is an error. */
  readonly conflicts?: 'stored' | 'file';
  /** Says what becomes of a row that may be no record. Without it, that is an error. */
  readonly doubtfulRows?: 'skip' | 'import';
  /** A preview lists the changes from this row on. */
  readonly changesFrom?: number;
}

export function readFormat(parameters: Parameters): FileFormat {
  const format = textOf(parameters.get('format'), 'format') || 'csv';
  if (format === 'csv' || format === 'xlsx') return format;
  throw badRequest(`The format must be csv or xlsx, not ${quoted(format)}.`);
}

export function readExportedColumns(parameters: Parameters, columns: readonly Column[]): Column[] {
  const exportable = columns.filter(isExportable);
  const keys = new Set(textOf(parameters.get('fields'), 'fields').split(',').filter(Boolean));
  if (exportable.length === 0) throw badRequest('This table has no column to export.');
  if (keys.size === 0) return exportable;
  return [...keys].map((key) => {
    const column = exportable.find((candidate) => candidate.key === key);
    if (!column) throw badRequest(`There is no exportable column named ${quoted(key)}.`);
    return column;
  });
}

function oneOf<const Word extends string>(parameters: Parameters, name: string, words: Word[]): Word | undefined {
  const text = textOf(parameters.get(name), name);
  if (text === '' || words.includes(text as Word)) return (text as Word) || undefined;
  throw badRequest(`The parameter "${name}" must be ${words.map(quoted).join(' or ')}, not ${quoted(text)}.`);
}

function rowNumber(parameters: Parameters, name: string): number | undefined {
  const text = textOf(parameters.get(name), name);
  if (/^([1-9]\d{0,8})?$/.test(text)) return Number(text) || undefined;
  throw badRequest(`The parameter "${name}" must be the number of a row, not ${quoted(text)}.`);
}

export function readUploadOptions(parameters: Parameters): UploadOptions {
  // The tree is flattened again, since a header may hold brackets of its own.
  const entries = flatten(treeOf(parameters.get('_map'), '_map'), '_');
  const isOn = (name: string): boolean => readBoolean(textOf(parameters.get(name), name) || '0') !== false;
  return {
    chosenKeys: new Map(entries.map(([name, key]) => [name.slice(2, -1).trim(), key])),
    sheet: textOf(parameters.get('_sheet'), '_sheet'),
    encoding: textOf(parameters.get('_encoding'), '_encoding'),
    headerRow: rowNumber(parameters, '_headerRow'),
    dateOrder: oneOf(parameters, '_dateOrder', ['dmy', 'mdy', 'ymd']),
    decimalMark: oneOf(parameters, '_decimalMark', ['.', ',']),
    detects: isOn('_detect'),
    isForPerson: isOn('_translate'),
    ignoresBaseline: oneOf(parameters, '_baseline', ['ignore']) !== undefined,
    conflicts: oneOf(parameters, '_conflicts', ['stored', 'file']),
    doubtfulRows: oneOf(parameters, '_doubtfulRows', ['skip', 'import']),
    changesFrom: rowNumber(parameters, '_changesFrom'),
  };
}
