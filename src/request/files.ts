// Reads the parameters of an export and of an import.
import type { Column } from '../definition/definition.js';
import { isExportable } from '../definition/permissions.js';
import { badRequest, quoted } from '../support/errors.js';
import { flatten, type Parameters, textOf, treeOf } from './parameters.js';

export type FileFormat = 'csv' | 'xlsx';

/** Says how an uploaded file is to be read. Empty text leaves the choice to the importer. */
export interface UploadOptions {
  /** Holds the column key that the user has chosen for each header. */
  readonly chosenKeys: ReadonlyMap<string, string>;
  readonly sheet: string;
  readonly encoding: string;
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

export function readUploadOptions(parameters: Parameters): UploadOptions {
  // The tree is flattened again, since a header may hold brackets of its own.
  const entries = flatten(treeOf(parameters.get('_map'), '_map'), '_');
  return {
    chosenKeys: new Map(entries.map(([name, key]) => [name.slice(2, -1).trim(), key])),
    sheet: textOf(parameters.get('_sheet'), '_sheet'),
    encoding: textOf(parameters.get('_encoding'), '_encoding'),
  };
}
