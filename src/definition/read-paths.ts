// Works out which stored values a declaration reads, so that it can be told whether one gives away another.
import type { EntityMetadata } from 'typeorm';
import type { Column, DeclaredFilter } from './definition.js';
import { walkPath } from './entity-path.js';
import { type EntityField, EntitySchema } from './entity-schema.js';
import { lentLabel } from './linked-table.js';
import type { Member } from './properties.js';
import type { Schema } from './schema.js';

export interface ReadPath {
  readonly path: string;
  /** These are the relations and the column along the path. A table without an entity has none. */
  readonly members: readonly Member[];
  /** What lies inside it is read too, as in a JSON document. */
  readonly isWhole?: boolean;
}

function readPath(metadata: EntityMetadata | undefined, path: string, isWhole = false): ReadPath {
  if (!metadata) return { path, members: [], isWhole };
  const { hops, column, inside } = walkPath(metadata, path);
  return { path, members: column ? [...hops, column] : hops, isWhole: column !== undefined && !inside };
}

function metadataOf(schema: Schema): EntityMetadata | undefined {
  return schema instanceof EntitySchema ? schema.metadata : undefined;
}

/** Gives nothing for an expression, whose SQL we cannot read, and for a template without a field. */
export function valuePath({ key, field, options }: Column, schema: Schema): ReadPath | undefined {
  if (!field || options.expression) return undefined;
  return readPath(metadataOf(schema), options.field ?? key, field.type === 'json');
}

/** Gives the paths, on the related entity, that label a relation's rows. */
export function labelPaths({ field, options }: Column, related: EntityMetadata): ReadPath[] {
  const byDefault = (field as EntityField).column?.propertyPath ?? [];
  return [options.label ?? lentLabel(related, options.table) ?? byDefault]
    .flat()
    .map((path) => readPath(related, path));
}

/** Lists what a column searches, sorts by and shows, its own value first. */
export function columnPaths(column: Column, schema: Schema): ReadPath[] {
  const { searchFields = [], orderFields = [], currencyField = [] } = column.options;
  const own = valuePath(column, schema);
  const last = own?.members.at(-1);
  const labels =
    column.relatedKey && last && 'relationType' in last ? labelPaths(column, last.inverseEntityMetadata) : [];
  return [
    ...(own ? [own] : []),
    ...labels.map((label) => ({
      ...label,
      path: `${own!.path}.${label.path}`,
      members: [...own!.members, ...label.members],
    })),
    ...[searchFields, orderFields, currencyField].flat().map((path) => readPath(metadataOf(schema), path)),
  ];
}

export function filterPaths({ settings }: DeclaredFilter, schema: Schema): ReadPath[] {
  return settings.custom ? [] : [readPath(metadataOf(schema), settings.field ?? settings.name)];
}

export function keyPaths({ key }: Schema): ReadPath[] {
  return (key as readonly Partial<EntityField>[]).map(({ id, column }) => ({
    path: id!,
    members: column ? [column] : [],
  }));
}

/** A link between two rows can be reached as a relation, as its inverse and as its foreign key. */
export function sameStorage(member: Member): Member[] {
  const relation = 'relationType' in member ? member : member.relationMetadata;
  // The other columns of a composite key may have more uses, such as a tenant.
  const key = [relation, relation?.inverseRelation].find((side) => side?.isWithJoinColumn)?.joinColumns.at(-1);
  if (!relation || (member !== relation && member !== key)) return [member];
  return [relation, relation.inverseRelation ?? [], key ?? []].flat();
}

/** Says whether reading these paths tells of the column's value, be it in this row or in another one. */
export function reveals(reads: readonly ReadPath[], secret: Column, schema: Schema): boolean {
  const hidden = valuePath(secret, schema);
  if (!hidden) return false;
  const [first, further] = hidden.members;
  const isOwn = first && !further && !secret.options.aggregate && !(secret.field as EntityField).isInsideJson;
  const stored = isOwn ? sameStorage(first) : [];
  return reads.some(
    ({ path, members, isWhole }) =>
      path === hidden.path ||
      ((hidden.isWhole === true || secret.kind === 'relation') && path.startsWith(`${hidden.path}.`)) ||
      (isWhole === true && hidden.path.startsWith(`${path}.`)) ||
      members.some((member) => stored.includes(member)),
  );
}
