// Reads the `columns` of a DataTables request. Their positions say nothing of ours, since ColReorder shuffles them.
import { isUnsafeKey } from '../support/objects.js';
import { entriesOf, type Parameters, textOf, treeOf } from './parameters.js';
import type { NamedColumn, QueryReader } from './query-reader.js';

/** Describes a column as a DataTables client has listed it. */
export interface ClientColumn {
  readonly position: number;
  /** Messages and option lists use this name. It is empty for a column without data. */
  readonly name: string;
  readonly data: string;
  /** The client looks for the value along this path in a row. `[]` stands for each element of an array. */
  readonly path: readonly string[];
  readonly found?: NamedColumn;
  /** The client wants the row's buttons in this column. */
  readonly isActions: boolean;
}

/** The parsers also need the searches that were sent with the column. */
export interface SentColumn extends ClientColumn {
  readonly parameters: Parameters;
}

function dataOf(column: Parameters): string {
  const data = column.get('data') ?? '';
  const text = typeof data === 'string' ? data : textOf(data.get('_') ?? data.get('display'), 'columns[][data]');
  return text === 'function' ? '' : text;
}

function pathOf(data: string): string[] {
  const steps = data.replace(/\[[^[\]]*\]/g, '.[]').split(/(?<!\\)\./);
  const path = steps.filter(Boolean).map((step) => step.replaceAll('\\.', '.'));
  return path.length > 16 || path.some(isUnsafeKey) ? [] : path;
}

export function findByData(data: string, reader: QueryReader): NamedColumn | undefined {
  if (/^\d+$/.test(data)) {
    const column = reader.visible.columns[Number(data)];
    return column && reader.find(column.key);
  }
  const steps = pathOf(data).filter((step) => step !== '[]');
  return steps.length > 0 ? reader.find(steps.join('.')) : undefined;
}

export function readSentColumns(parameters: Parameters, reader: QueryReader): SentColumn[] {
  reader.check('columns', treeOf(parameters.get('columns'), 'columns').size, 'columns');
  return entriesOf(parameters.get('columns'), 'columns').map(([position, entry]) => {
    const column = treeOf(entry, `columns[${position}]`);
    const name = textOf(column.get('name'), `columns[${position}][name]`);
    const data = dataOf(column);
    const numeric = /^\d+$/.test(data);
    if (numeric) reader.check('columns', Number(data) + 1, 'columns');
    // An index stands for a column only when no name says otherwise.
    const found = (name ? reader.find(name) : undefined) ?? (name && numeric ? undefined : findByData(data, reader));
    const isActions = !found && (name === 'actions' || (!name && data === String(reader.visible.columns.length)));
    return { position, name: name || data, data, path: pathOf(data), found, isActions, parameters: column };
  });
}
