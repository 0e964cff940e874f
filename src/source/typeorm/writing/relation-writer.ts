import type { Column } from '../../../definition/definition.js';
import { isToMany } from '../../../definition/entity-path.js';
import type { EntityField } from '../../../definition/entity-schema.js';
import { isEntity, membersOf, propertyOf, setProperty } from '../../../definition/properties.js';
import type { Lookup } from '../../../definition/resolve-reactions.js';
import type { EntityRelation } from '../../../definition/storage.js';
import { chunks } from '../../../support/objects.js';
import type { CellValue, Option } from '../../../wire/values.js';
import type { Draft, OptionsQuery, RelationEditor, Relinking } from '../../source.js';
import type { Access, KeyedAccess } from '../access.js';
import { idOfEntity } from '../driver-cell.js';
import { eagerPaths, hookPaths, loadEntities, type RelationPath } from '../reading/load-entities.js';
import { loadTargets, targetOf } from '../reading/load-options.js';
import { loadLookup, selectIds } from '../reading/load-rows.js';
import { Joins, liveRows } from '../sql/joins.js';
import { allOf, ROOT, selectList, whereClause } from '../sql/sql.js';
import { heldKey, loadByKey, loadHeld } from './held-relations.js';
import { identityOf, isComplete, referenceTo } from './keys.js';
import { loadAt } from './load-related.js';
import type { Staleness } from './staleness.js';
import { inexactKey } from './statements.js';
import type { Tracker } from './tracker.js';
import type { Transaction } from './transaction.js';
import { findLoop } from './trees.js';

const IDS_PER_STATEMENT = 1000;
const MOST_ANSWERS = 5000;

function relationOf({ relatedKey }: Column): EntityRelation {
  return (relatedKey![0] as EntityField).hops[0]!;
}

/** Changes which rows a draft is related to. It lives for one transaction. */
export class RelationWriter implements RelationEditor {
  /** Many rows of one write get the same related row, so lookups are kept until a statement may have outdated them. */
  private readonly answers = new Map<string, Promise<unknown>>();
  /** `expect` loads these related entities ahead of their use, and keeps them by id. */
  private readonly expected = new Map<Column, { entities: ReadonlyMap<string, object>; revision: number }>();
  private readonly lookedUp = new Map<Lookup, { values: Map<string, CellValue>; revision: number }>();

  constructor(
    private readonly access: () => Access,
    private readonly tracker: Tracker,
    private readonly transaction: Transaction,
    private readonly offers: ReadonlyMap<Column, string>,
    private readonly staleness: Pick<Staleness, 'revision'>,
  ) {}

  async isOnOffer(column: Column, ids: readonly string[]): Promise<boolean> {
    if (this.areExpected(column, ids)) return true;
    const offered = await this.once(['offered', column.key, ...ids], () => this.selectOffered(column, ids));
    return offered.length === ids.length;
  }

  options(column: Column, query: OptionsQuery): Promise<Option[]> {
    return loadTargets(this.access(), column, this.offers.get(column)!, query);
  }

  async expect(column: Column, ids: readonly string[]): Promise<void> {
    if (this.expected.has(column) && this.areExpected(column, ids)) return;
    const found = new Map<string, object>();
    for (const chunk of chunks(ids, IDS_PER_STATEMENT)) {
      for (const [id, entity] of await this.entitiesOf(column, await this.selectOffered(column, chunk)))
        found.set(id, entity);
    }
    this.expected.set(column, { entities: found, revision: this.staleness.revision });
  }

  async load(column: Column, ids: readonly string[]): Promise<object[]> {
    if (this.areExpected(column, ids)) return ids.map((id) => this.expected.get(column)!.entities.get(id)!);
    return this.once(['load', column.key, ...ids], async () => [...(await this.entitiesOf(column, ids)).values()]);
  }

  async lookUp(picker: Column, lookup: Lookup, ids: readonly string[]): Promise<ReadonlyMap<string, CellValue>> {
    const { revision } = this.staleness;
    const known = this.lookedUp.get(lookup);
    const isCurrent = known?.revision === revision;
    if (isCurrent && ids.every((id) => known.values.has(id))) return known.values;
    const values = isCurrent && known.values.size < MOST_ANSWERS ? known.values : new Map<string, CellValue>();
    // The next drafts will ask about the expected rows.
    const expected = this.expected.get(picker);
    const wanted = new Set([...ids, ...(expected?.revision === revision ? expected.entities.keys() : [])]);
    const missing = [...wanted].filter((id) => !values.has(id));
    const found = await loadLookup(this.access(), lookup, missing);
    for (const id of missing) values.set(id, found.get(id) ?? null);
    this.lookedUp.set(lookup, { values, revision });
    return values;
  }

  async loadRelations(draft: Draft, isBlank = false): Promise<void> {
    await loadHeld(this.access(), draft.entity, isBlank, (relation, key) =>
      this.once(['held', relation.propertyPath, identityOf(key)], async () => {
        const found = [...(await loadByKey(this.access(), relation, key))].map(([id, entity]) => ({ id, entity }));
        return (await this.tracker.track(relation.inverseEntityMetadata, found))[0]?.entity;
      }),
    );
    await this.align(draft);
  }

  align({ entity }: Draft): Promise<void> {
    return this.tracker.align(this.tracker.rowOf(entity)!);
  }

  async valueAt(draft: Draft, { field }: Column): Promise<unknown> {
    const { hops, column } = field as EntityField;
    if (hops.length > 0) await this.align(draft);
    let holder = draft.entity;
    for (const [index, hop] of hops.entries()) {
      const held = propertyOf(holder, hop);
      const isEnough = held === null || (isEntity(held) && propertyOf(held, hops[index + 1] ?? column!) !== undefined);
      const next = (isEnough ? undefined : await this.stored(holder, hop, hops.slice(index + 1))) ?? held;
      if (!isEntity(next)) return null;
      holder = next;
    }
    const value = propertyOf(holder, column!);
    return value === undefined ? column!.default : value;
  }

  async followKey(draft: Draft, column: Column): Promise<boolean> {
    const target = this.accessTo(column);
    const { joinColumns } = relationOf(column);
    const key = new Map(joinColumns.map((part) => [part.referencedColumn!, propertyOf(draft.entity, part)]));
    if (!isComplete(key)) return true;
    const [where] = this.tracker.statements.among(target.sql, target.schema.metadata, ROOT, [{ key }]);
    const added = await this.once(['key', column.key, identityOf(key)], () =>
      selectIds(target, allOf([where, this.offers.get(column)!])),
    );
    if (added.length > 0) await this.relink(draft, { column, added, removed: [] });
    return added.length > 0;
  }

  async otherRowsChanged({ column, added, removed }: Relinking): Promise<string[]> {
    // Without a lock, a child could pass to another row between this check and the save.
    const target = this.accessTo(column);
    if (added.length > 0) await this.transaction.lock(target, target.key.among(ROOT, added));
    const ownKind = target.schema.metadata.tablePath === this.access().schema.metadata.tablePath;
    const losing = await this.holdersOf(column, added);
    return [...new Set([...losing, ...(ownKind ? [...added, ...removed] : [])])];
  }

  async closesLoop({ entity }: Draft, { column, added }: Relinking): Promise<boolean> {
    const { baseline, metadata } = this.tracker.rowOf(entity)!;
    const [parent] = baseline ? await this.load(column, added) : [];
    if (!parent) return false;
    const foreignKey = referenceTo(parent, metadata.treeParentRelation!.joinColumns);
    return (await findLoop(this.tracker.statements, metadata, baseline!, foreignKey)) === 'own';
  }

  async relink({ entity }: Draft, { column, added, removed }: Relinking): Promise<void> {
    const [relation, fields] = [relationOf(column), column.relatedKey as readonly EntityField[]];
    const gained = await this.load(column, added);
    if (!isToMany(relation)) return setProperty(entity, relation, gained[0] ?? null);

    const [members, dropped] = [membersOf(entity, relation), new Set(removed)];
    const kept = members.filter((member) => !dropped.has(idOfEntity(member, fields)!));
    if (members.length - kept.length < dropped.size) throw inexactKey();
    setProperty(entity, relation, [...kept, ...gained]);
  }

  /** Loads the row that a holder names by its foreign key, or by a related object that may have only a key. */
  private async stored(holder: object, relation: EntityRelation, beyond: RelationPath): Promise<object | undefined> {
    const key = heldKey(holder, relation);
    if (!key) return undefined;
    return (await loadAt(this.tracker.statements, relation.inverseEntityMetadata, [{ key }], [beyond]))[0]?.entity;
  }

  private accessTo(column: Column): KeyedAccess {
    const access = this.access();
    const { fields, metadata, key } = targetOf(access, column);
    return { ...access, key, schema: { metadata, key: fields } };
  }

  private areExpected(column: Column, ids: readonly string[]): boolean {
    const expected = this.expected.get(column);
    return ids.every((id) => expected?.revision === this.staleness.revision && expected.entities.has(id));
  }

  private selectOffered(column: Column, ids: readonly string[]): Promise<string[]> {
    const target = this.accessTo(column);
    return selectIds(target, allOf([target.key.among(ROOT, ids), this.offers.get(column)!]));
  }

  private async entitiesOf(column: Column, ids: readonly string[]): Promise<Map<string, object>> {
    const access = this.access();
    const { hops, metadata } = targetOf(access, column);
    const beyond = hookPaths(access).flatMap(([first, ...rest]) =>
      first === hops[0] && hops.length === 1 ? [rest] : [],
    );
    const loaded = await loadEntities(this.accessTo(column), ids, [...beyond, ...eagerPaths(metadata)]);
    await this.tracker.track(
      metadata,
      [...loaded].map(([id, entity]) => ({ id, entity })),
    );
    return loaded;
  }

  private once<Answer>(question: readonly string[], ask: () => Promise<Answer>): Promise<Answer> {
    const key = JSON.stringify([this.staleness.revision, question]);
    if (this.answers.size > MOST_ANSWERS) this.answers.clear();
    if (!this.answers.has(key)) this.answers.set(key, ask());
    return this.answers.get(key) as Promise<Answer>;
  }

  /** Gives the ids of the table's rows that hold any of these related rows now. */
  private async holdersOf(column: Column, ids: readonly string[]): Promise<string[]> {
    if (ids.length === 0) return [];
    const access = this.access();
    const { sql, schema, session } = access;
    const { hops, key } = targetOf(access, column);
    const joins = new Joins(sql, ROOT);
    const where = whereClause(key.among(joins.aliasOf(hops, 'INNER'), ids), liveRows(sql, schema.metadata, ROOT));
    const from = sql.table(schema.metadata, ROOT) + joins.toString();
    const rows = await sql.run(session, `SELECT ${selectList(access.key.selected(ROOT))} FROM ${from}${where}`);
    return rows.map((raw) => access.key.idOf(raw));
  }
}
