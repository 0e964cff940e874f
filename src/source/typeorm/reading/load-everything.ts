// Every matching row, in batches. The keys are read first, in one pass and at the database's pace, so that the order
// is sorted once, later writes cannot repeat or skip a row, and a slow download holds no connection.
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { Batches, Matching, Selection, SourceRow } from '../../source.js';
import type { Access } from '../access.js';
import { Matches } from '../planning/matches.js';
import { Joins } from '../sql/joins.js';
import { orderClause, orderTerms } from '../sql/order.js';
import { allOf, ROOT, selectList, TRUE, whereClause } from '../sql/sql.js';
import { loadRows, selectIds } from './load-rows.js';

const BATCH = 250;
// No id holds this separator. `JSON.parse` would keep every short id in the part of the heap that is collected last.
const SEPARATOR = '\0';

async function* rowsOf(access: Access, packed: Buffer[], selection: Selection): AsyncGenerator<SourceRow[]> {
  for (let next = packed.shift(); next; next = packed.shift()) {
    const ids = inflateRawSync(next).toString().split(SEPARATOR);
    const batch = { ...access, ...access.key.forked() };
    // A row may have left the scope since its key was read.
    const still =
      access.scope === TRUE
        ? undefined
        : new Set(await selectIds(batch, allOf([batch.key.among(ROOT, ids), access.scope])));
    yield await loadRows(batch, still ? ids.filter((id) => still.has(id)) : ids, selection);
  }
}

export async function loadEverything(
  access: Access,
  query: Matching,
  selection: Selection,
  signal: AbortSignal,
): Promise<Batches> {
  const { sql, schema, key, session } = access;
  const where = await (await Matches.of(access, query.where)).all();
  const joins = new Joins(sql, ROOT);
  const order = orderClause(sql, orderTerms(sql, schema, joins, query.order));
  const from = sql.table(schema.metadata, ROOT) + joins.toString();

  // Compressed, a million integer keys take about 3 MB.
  const packed: Buffer[] = [];
  let ids: string[] = [];
  let count = 0;
  const pack = (): void => {
    signal.throwIfAborted();
    // The copy lets go of zlib's much larger buffer.
    packed.push(Buffer.from(deflateRawSync(ids.join(SEPARATOR), { level: 1 })));
    ids = [];
  };
  await sql.scan(
    session,
    `SELECT ${selectList(key.selected(ROOT))} FROM ${from}${whereClause(where)}${order}`,
    (raw) => {
      count++;
      if (ids.push(key.idOf(raw)) === BATCH) pack();
    },
  );
  if (ids.length > 0) pack();
  return { count, batches: rowsOf(access, packed, selection) };
}
