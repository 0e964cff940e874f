// Finds out what a request's SQL depends on: the true types of its columns, and their indexes.
import type { EntityField } from '../../../definition/entity-schema.js';
import { and, leavesOf, NEVER, not, or, type TextSearch, textSearchOf } from '../../../query/conditions.js';
import { fold, matchesText } from '../../../query/folding.js';
import type { Condition } from '../../../query/query.js';
import type { Access } from '../access.js';

export async function learnTypes({ sql, database, session }: Access, fields: readonly EntityField[]): Promise<void> {
  for (const { column } of fields) {
    if (!column || sql.realColumns.has(column)) continue;
    const real = (await database.catalog.columnsOf(column.entityMetadata, session)).get(column.databaseName);
    if (real) sql.realColumns.set(column, real);
  }
}

export async function learnColumns(access: Access, where: Condition): Promise<void> {
  const { sql, schema, database } = access;
  for (const leaf of leavesOf(where)) {
    if (!('field' in leaf)) continue;
    const field = schema.resolved(leaf.field);
    const { column, storage, list, expression } = field;
    if (!column || expression || (storage !== 'text' && storage !== 'enum')) continue;
    await learnTypes(access, [field]);
    // Inside a transaction, asking for the indexes would take a second connection.
    if (access.session.terms && sql.dialect.searchesByIndex && leaf.kind === 'text' && storage === 'text' && !list) {
      const { indexes } = await database.catalog.of(column.entityMetadata);
      const kinds = indexes.filter(({ columns }) => columns[0] === column.databaseName).map(({ kind }) => kind);
      sql.indexes.set(leaf.field, kinds);
    }
  }
}

/** Gives the members of an enum that the search finds, or `undefined` for any other column. */
function membersFound({ sql, schema, table }: Access, search: TextSearch): string[] | undefined {
  const field = schema.resolved(search.field);
  if (field.column?.transformer) return undefined;
  const plain = (text: string): string => fold(text, table.ignoreAccents);
  // Among several values, one may hold the term while another is excepted.
  const except = field.list || field.many ? [] : search.except;
  return sql
    .realColumn(field)
    ?.members?.filter(
      (member) => !except.includes(member) && matchesText(plain(member), search.match, plain(search.value)),
    );
}

/** Turns each search of an enum's text into a list of its members, which an index can find. */
export function withEnumsListed(access: Access, condition: Condition): Condition {
  const search = textSearchOf(condition);
  const values = search && membersFound(access, search);
  if (values?.length === 0) return NEVER;
  if (values && condition.kind === 'text') return { kind: 'in', field: condition.field, values };
  if (condition.kind === 'not') return not(withEnumsListed(access, condition.condition));
  if (!('conditions' in condition)) return condition;
  const members = condition.conditions.map((member) => withEnumsListed(access, member));
  return condition.kind === 'and' ? and(members) : or(members);
}
