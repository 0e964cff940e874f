// A declared `onDelete: 'RESTRICT'` is checked here, because the database may have no constraint for it.
import type { EntityMetadata } from 'typeorm';
import type { EntityRelation } from '../../../definition/storage.js';
import { RequestError } from '../../../support/errors.js';
import { coded } from '../../../support/message.js';
import { chunks, remembering } from '../../../support/objects.js';
import { Joins } from '../sql/joins.js';
import { ROOT, selectList } from '../sql/sql.js';
import { type Address, ROWS_PER_STATEMENT, type Statements } from './statements.js';

/** Gives the `onDelete` of the foreign key by which the members of this relation refer to their holder. */
export function onDeleteOfMembers({ isOwning, inverseRelation, onDelete }: EntityRelation): string | undefined {
  return isOwning ? undefined : (inverseRelation?.onDelete ?? onDelete);
}

/** Gives the relations that refer to this entity with `RESTRICT`, whether or not it has their inverse side. */
export const restrictingRelations = remembering(({ connection, tablePath }: EntityMetadata): EntityRelation[] =>
  connection.entityMetadatas
    .flatMap(({ relationsWithJoinColumns }) => relationsWithJoinColumns)
    .filter((relation) => relation.onDelete === 'RESTRICT' && relation.inverseEntityMetadata.tablePath === tablePath),
);

/** Throws if a row, even a soft-deleted one, refers by this relation to one of `going` and is not among them itself. */
export async function refuseIfReferredTo(
  statements: Statements,
  metadata: EntityMetadata,
  going: readonly Address[],
  relation: EntityRelation,
): Promise<void> {
  const referring = relation.entityMetadata;
  const alsoGoing = new Set(referring.tablePath === metadata.tablePath ? await statements.idsAt(metadata, going) : []);
  for (const chunk of chunks(going, ROWS_PER_STATEMENT)) {
    const { sql, key, session } = statements.accessTo(referring);
    const joins = new Joins(sql, ROOT, true);
    const [where] = statements.among(sql, metadata, joins.aliasOf([relation], 'INNER'), chunk);
    const found = await sql.run(
      session,
      `SELECT ${selectList(key.selected(ROOT))} FROM ${sql.table(referring, ROOT)}${joins.toString()}` +
        ` WHERE ${where} LIMIT ${alsoGoing.size + 1}`,
    );
    if (found.some((raw) => !alsoGoing.has(key.idOf(raw)))) throw new RequestError(409, coded('referredTo'));
  }
}
