// Rows that take turns may be read together, for as long as no turn can have changed what a later one would read.
import type { EntityMetadata } from 'typeorm';
import type { Column } from '../../../definition/definition.js';
import type { EntityField } from '../../../definition/entity-schema.js';
import { around } from '../../../support/typeorm-internals.js';
import type { SourceRow, Turns } from '../../source.js';
import type { Access } from '../access.js';
import { countSentBeside } from '../app-statements.js';
import { hookPaths } from '../reading/load-entities.js';
import type { CountedSession } from './counted-session.js';
import type { Tracker } from './tracker.js';
import { uniqueColumnsOf } from './update-order.js';

const MAY_READ_OTHER_ROWS = /\bSELECT\b|\w\(/i;

function isComputed({ tableType, columns, relationIds }: EntityMetadata): boolean {
  return tableType === 'view' || relationIds.length > 0 || columns.some(({ isVirtualProperty }) => isVirtualProperty);
}

function isOwnValue({ field }: Column): boolean {
  const { hops, column, expression } = field as EntityField;
  return hops.length === 0 && column !== undefined && !expression;
}

/** Tells whether all that is read of one row is sure to stay the same when another is updated. */
function readsRowsApart(access: Access, columns: readonly Column[]): boolean {
  const { metadata } = access.schema;
  const related = hookPaths(access).flatMap((path) => path.map(({ inverseEntityMetadata }) => inverseEntityMetadata));
  return (
    !MAY_READ_OTHER_ROWS.test(access.scope) &&
    columns.every(isOwnValue) &&
    related.every(({ tablePath }) => tablePath !== metadata.tablePath) &&
    ![metadata, ...related].some(isComputed) &&
    !metadata.connection.subscribers.some((subscriber) => 'afterLoad' in subscriber)
  );
}

/** Knows two kinds of harmless statement: our own reads, and our update of the row whose turn it is. */
export class TurnWatch implements Turns {
  private current?: object;
  private sent = 0;
  private ownUpdates = 0;

  private constructor(
    private readonly tracker: Tracker,
    private readonly session: CountedSession,
  ) {
    const { statements } = tracker;
    around(statements.manager.queryRunner!, 'query', (plain, ...given) => (this.sent++, plain(...given)));
    statements.onAssign = (metadata, [address, ...others], values): void => {
      const isCurrent = others.length === 0 && address?.key === tracker.rowOf(this.current)?.baseline?.key;
      // A foreign key may carry a unique value over to other rows.
      if (isCurrent && ![...values.keys()].some((column) => uniqueColumnsOf(metadata).has(column))) this.ownUpdates++;
    };
  }

  static async open(
    access: Access,
    tracker: Tracker,
    session: CountedSession,
    columns: readonly Column[],
  ): Promise<Turns | undefined> {
    const { sql, schema } = access;
    const question = sql.dialect.selectIfPlainTable(sql.tablePath(schema.metadata), schema.metadata, sql.bind);
    if (!question || !readsRowsApart(access, columns)) return undefined;
    return (await sql.run(session, question)).length > 0 ? new TurnWatch(tracker, session) : undefined;
  }

  get revision(): number {
    const beside = countSentBeside(this.tracker.statements.manager.queryRunner!);
    return this.sent - this.session.uses - this.ownUpdates + beside;
  }

  begin({ entity }: SourceRow): void {
    this.current = entity;
  }
}
