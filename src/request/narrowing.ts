// Reads the parameters that narrow a whole table, as a scope does: to the rows of a parent, or to one row.
import type { Column } from '../definition/definition.js';
import { EntitySchema } from '../definition/entity-schema.js';
import { ALWAYS, and } from '../query/conditions.js';
import type { Condition } from '../query/query.js';
import { badRequest, quoted } from '../support/errors.js';
import { ONLY_ROW, PARENT } from '../wire/links.js';
import { holdsId } from './group.js';
import { type Parameters, textOf, treeOf } from './parameters.js';
import type { VisibleTable } from './query-reader.js';

export interface Parent {
  readonly column: Column;
  readonly id: string;
}

export interface Narrowed {
  readonly parents: readonly Parent[];
  /** The table is narrowed to the row with this id. */
  readonly onlyId?: string;
  readonly where: Condition;
  /** The table's own URLs carry these. */
  readonly parameters: Readonly<Record<string, string>>;
}

/** `columns` are all that the caller may read, in the list or in a row's details. */
function readParents(parameters: Parameters, columns: readonly Column[]): Parent[] {
  return [...treeOf(parameters.get(PARENT), PARENT)].map(([key, value]) => {
    const column = columns.find((candidate) => candidate.key === key && candidate.relatedKey);
    if (!column) throw badRequest(`The parameter "${PARENT}" names ${quoted(key)}, which is not a relation column.`);
    if (column.options.readableIf) throw badRequest(`The rows cannot be narrowed by ${quoted(key)}.`);
    const id = textOf(value, `${PARENT}[${key}]`);
    // To pass over it would show, or change, the rows of every parent.
    if (id === '') throw badRequest(`The parameter "${PARENT}[${key}]" needs a row's id.`);
    return { column, id };
  });
}

function onlyRow({ table: { schema } }: VisibleTable, id: string | undefined): Condition {
  if (id === undefined) return ALWAYS;
  if (!(schema instanceof EntitySchema)) throw badRequest(`The parameter "${ONLY_ROW}" is for tables of entities.`);
  return { kind: 'in', field: schema.rowId.id, values: [id] };
}

export function readNarrowing(parameters: Parameters, visible: VisibleTable, columns: readonly Column[]): Narrowed {
  const parents = readParents(parameters, columns);
  const onlyId = parameters.has(ONLY_ROW) ? textOf(parameters.get(ONLY_ROW), ONLY_ROW) : undefined;
  return {
    parents,
    onlyId,
    where: and([...parents.map(({ column, id }) => holdsId(column, id, visible)), onlyRow(visible, onlyId)]),
    parameters: {
      ...Object.fromEntries(parents.map(({ column, id }) => [`${PARENT}[${column.key}]`, id])),
      ...(onlyId !== undefined && { [ONLY_ROW]: onlyId }),
    },
  };
}
