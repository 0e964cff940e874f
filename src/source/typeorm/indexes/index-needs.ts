// Lists the indexes that a table's statements could use.
import type { EntityMetadata } from 'typeorm';
import type { TableDefinition } from '../../../definition/definition.js';
import type { EntityField } from '../../../definition/entity-schema.js';
import type { Field } from '../../../query/field.js';
import type { Database } from '../database.js';
import { THRESHOLDS } from '../planning/thresholds.js';
import { legsOf } from '../sql/joins.js';
import { Sql } from '../sql/sql.js';

/** An index that a table would use and the database lacks. */
export interface IndexAdvice {
  /** The key of the first column or filter that needs it; for `scope`, the first database column. */
  column: string;
  /** Says what the index would speed up. */
  use: 'sort' | 'filter' | 'join' | 'prefix' | 'contains' | 'scope';
  /** The index's name. */
  name: string;
  /** The statement that creates it, for this engine. */
  sql: string;
}

interface Need extends Pick<IndexAdvice, 'use' | 'column'> {
  readonly entity: EntityMetadata;
  readonly columns: readonly string[];
  /** The index goes on with the key, so that it serves a whole order. */
  readonly ordered?: boolean;
  readonly alphabetical?: boolean;
}

const SAMPLE = 5000;
const ROWS_PER_VALUE = 50;

function isIndexable(field: EntityField): boolean {
  // An index cannot compare these, or has too few values to skip anything.
  const incomparable = ['json', 'opaque', 'binary'].includes(field.storage) || field.type === 'boolean';
  return field.column !== undefined && !field.expression && !field.aggregate && !field.list && !incomparable;
}

export class IndexNeeds {
  constructor(
    private readonly table: TableDefinition,
    private readonly root: EntityMetadata,
    private readonly database: Database,
    private readonly scope: readonly string[],
  ) {}

  async all(): Promise<Need[]> {
    const { table, root, scope } = this;
    const needs: Need[] = [];
    const searched = async (column: string, fields: readonly Field[]): Promise<void> => {
      for (const field of fields as EntityField[])
        needs.push(...(await this.forSearch(column, field)), ...this.forJoins(column, field, false));
    };
    for (const { key, orderFields, searchFields } of table.columns) {
      for (const field of orderFields as EntityField[])
        needs.push(...this.forSort(key, field), ...this.forJoins(key, field, !field.many));
      await searched(key, searchFields);
    }
    for (const { settings, searchFields } of table.filters) await searched(settings.name, searchFields);
    if (scope.length > 0)
      needs.push({
        use: 'scope',
        column: scope[0]!,
        entity: root,
        columns: scope,
        ordered: table.defaultOrder.length === 0,
      });
    return needs.filter(({ entity }) => entity.tableType !== 'view');
  }

  /** Every statement on the table's own rows has the scope, so their indexes start with it. */
  private on(entity: EntityMetadata, own: boolean, columns: readonly string[]): Pick<Need, 'entity' | 'columns'> {
    return { entity, columns: [...new Set([...(own ? this.scope : []), ...columns])] };
  }

  private of(field: EntityField, ...after: string[]): Pick<Need, 'entity' | 'columns'> {
    const { entityMetadata, databaseName } = field.column!;
    return this.on(entityMetadata, field.hops.length === 0, [databaseName, ...after]);
  }

  private forSort(column: string, field: EntityField): Need[] {
    const { hops, many, alphabetical } = field;
    // An index serves neither the start of a long text, nor a computed order through a relation.
    if (
      !isIndexable(field) ||
      many ||
      this.database.dialect.sortable('', field) !== '' ||
      (alphabetical && hops.length > 0)
    )
      return [];
    return [{ use: 'sort', column, ...this.of(field), ordered: hops.length === 0, alphabetical }];
  }

  /** A sort through a relation comes back along it, and ends on the key. */
  private forJoins(column: string, { hops, aggregate }: EntityField, sorted: boolean): Need[] {
    const legs = hops.flatMap(legsOf);
    return legs.flatMap(({ entity, near, far }, index): Need[] => {
      const from = legs[index - 1]?.entity ?? this.root;
      const isKey = near.every((name, at) => from.primaryColumns[at]?.databaseName === name);
      const back: Need = {
        use: 'join',
        column,
        ...this.on(from, index === 0, near),
        ordered: index === 0 && sorted && !aggregate,
      };
      return [...(isKey ? [] : [back]), { use: 'join', column, entity, columns: far }];
    });
  }

  private async forSearch(column: string, field: EntityField): Promise<Need[]> {
    if (!isIndexable(field)) return [];
    const isText = field.storage === 'text' && !field.choices;
    if (field.hops.length === 0 && (field.choices ?? (isText && (await this.hasFewValues(field))))) {
      // The rows of one status may all be old, and far along the default order.
      const [first] = (this.table.defaultOrder[0]?.column.orderFields ?? []) as EntityField[];
      const then = first && first.hops.length === 0 && isIndexable(first) ? [first.column!.databaseName] : [];
      return [{ use: 'filter', column, ...this.of(field, ...then), ordered: true }];
    }
    if (!isText || field.prefix) return [{ use: isText ? 'prefix' : 'filter', column, ...this.of(field) }];
    return [{ use: 'contains', column, entity: field.column!.entityMetadata, columns: [field.column!.databaseName] }];
  }

  private async hasFewValues({ column }: EntityField): Promise<boolean> {
    const { database, table, root } = this;
    if (root.tableType === 'view') return false;
    const sql = new Sql(database);
    const sample = `SELECT ${sql.name(column!.databaseName)} AS c0 FROM ${sql.tablePath(root)} LIMIT ${SAMPLE}`;
    const session = database.session({ lane: 'search', queueTimeoutMs: table.queueTimeoutMs });
    const [row] = await sql.run(
      session,
      `SELECT COUNT(DISTINCT c0) AS c0, COUNT(c0) AS c1 FROM (${sample}) first_rows`,
    );
    const [values, rows] = [Number(row!.c0), Number(row!.c1)];
    return values > 0 && values <= THRESHOLDS.fewValues / 2 && rows >= values * ROWS_PER_VALUE;
  }
}
