// Rows are loaded many at a time, and saving one of them may change what was loaded for the next.
import type { EntityMetadata } from 'typeorm';
import { junctionOf } from '../../../definition/entity-path.js';
import type { EntityRelation } from '../../../definition/storage.js';
import { escapeRegex } from '../../../support/regex.js';
import { hasSubscriber } from '../../../support/typeorm-internals.js';
import {} from './links.js';
import { cascadesSave } from './save-plan.js';

const NAMES_ITS_TABLE = /^\s*(INSERT|UPDATE|DELETE)\b/i;

function naming(entities: readonly EntityMetadata[]): RegExp {
  const names = entities.map(({ tableName }) => escapeRegex(tableName));
  return new RegExp(`(?<!\\w)(?:${names.join('|') || '(?!)'})(?!\\w)`, 'i');
}

/** Tells whether a listener can change a row that a cascade saves, and that other rows hold too. */
function listensToSharedRows(metadata: EntityMetadata): boolean {
  const reached = new Set([metadata]);
  let isShared = false;
  for (const { relations } of reached) {
    for (const relation of relations.filter(cascadesSave)) {
      reached.add(relation.inverseEntityMetadata);
      isShared ||= relation.isManyToOne || relation.isManyToMany;
    }
  }
  return isShared && [...reached].some(({ listeners }) => listeners.length > 0);
}

export class Staleness {
  /** This goes up with each statement that may have changed a loaded entity. An insert into an audit log has not. */
  revision = 0;
  /** Rows must be saved one at a time if a subscriber, a listener or an offer can see the earlier ones. */
  readonly savesOneByOne: boolean;
  private readonly own: RegExp;
  private readonly tables: Set<EntityMetadata>;
  private related: RegExp;

  /** `loaded` are the relations that entities come with, and `offers` the SQL of the app's own offers. */
  constructor(metadata: EntityMetadata, loaded: Iterable<EntityRelation>, offers: string) {
    this.own = naming([metadata]);
    this.tables = new Set(
      metadata.connection.entityMetadatas.filter(
        (entity) => offers.includes(entity.tableName) && naming([entity]).test(offers),
      ),
    );
    this.related = naming([...this.tables]);
    for (const relation of loaded) this.include(relation);
    this.savesOneByOne =
      this.own.test(offers) || hasSubscriber(metadata, ['Insert', 'Update']) || listensToSharedRows(metadata);
  }

  /** A lazy relation counts once someone has read it. */
  include(relation: EntityRelation): void {
    const { inverseEntityMetadata } = relation;
    const { size } = this.tables;
    this.tables.add(inverseEntityMetadata).add(junctionOf(relation) ?? inverseEntityMetadata);
    if (this.tables.size > size) this.related = naming([...this.tables]);
  }

  /** Our own statements on the table change only the rows that they are for. */
  notice(statement: string, isOurs: boolean): void {
    if (!NAMES_ITS_TABLE.test(statement) || this.related.test(statement) || (!isOurs && this.own.test(statement)))
      this.revision++;
  }
}
