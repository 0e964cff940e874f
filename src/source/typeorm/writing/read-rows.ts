// A bulk action reads each row when its turn comes, so every statement that is spared here is spared for each row.
import type { Selection, SourceRow } from '../../source.js';
import type { Access } from '../access.js';
import { hookPaths, loadEntitiesWhere } from '../reading/load-entities.js';
import { loadRows, selectIds } from '../reading/load-rows.js';
import { allOf, ROOT, TRUE, tuple } from '../sql/sql.js';

/** Reads those of the rows that meet the condition, in any order. */
export async function readRows(
  access: Access,
  ids: readonly string[],
  selection: Selection,
  condition: string,
): Promise<SourceRow[]> {
  const { sql, key, schema } = access;
  const among = key.among(ROOT, ids);
  const where = allOf([among, condition]);
  let rows: SourceRow[];
  if (selection.entities) {
    const paths = hookPaths(access);
    const columns = key.columns(ROOT);
    // A scope may name a column without its table, which a joined table has too.
    const apart = `${tuple(columns)} IN (SELECT ${columns.join(', ')} FROM ${sql.table(schema.metadata, ROOT)} WHERE ${where})`;
    const entities = await loadEntitiesWhere(
      access,
      paths.length > 0 && condition !== TRUE ? allOf([among, apart]) : where,
      paths,
    );
    rows = [...entities].map(([id, entity]) => ({ id, entity, values: {} }));
  } else rows = (await selectIds(access, where)).map((id) => ({ id, values: {} }));
  if (selection.columns.length === 0 && !selection.lines?.length) return rows;

  const entities = new Map(rows.map(({ id, entity }) => [id, entity]));
  const withCells = await loadRows(access, [...entities.keys()], { ...selection, entities: false });
  for (const row of withCells) row.entity = entities.get(row.id);
  return withCells;
}
