// Finds where one table reads, through a relation, a value that another table's `readableIf` hides.
import type { Column, TableActions, TableDefinition } from '../../definition/definition.js';
import { EntitySchema } from '../../definition/entity-schema.js';
import { pickedEntity } from '../../definition/picker-restrictions.js';
import { columnPaths, filterPaths, type ReadPath, reveals } from '../../definition/read-paths.js';
import { pickerReads, secretsOf } from '../../definition/row-rules.js';
import type { Schema } from '../../definition/schema.js';
import type { Table } from '../../operations/table.js';
import { DeclarationError } from '../../support/errors.js';
import { log } from '../../support/log.js';

type EntityMetadata = EntitySchema['metadata'];

interface Declared {
  readonly tableClass: { readonly name: string };
  readonly table: Table;
  readonly actions: TableActions;
}

/** A part of a declaration that reads stored values, and has no rule of its own. */
interface Reader {
  readonly name: string;
  readonly paths: readonly ReadPath[];
  /** A picker's paths start at the entity that it offers. */
  readonly picked?: EntityMetadata;
  /** The relation names this table, and has been checked against it. */
  readonly table?: string;
}

function entityOf({ table }: Declared): EntityMetadata | undefined {
  const { schema } = table.definition;
  return schema instanceof EntitySchema ? schema.metadata : undefined;
}

function isSameEntity(one: EntityMetadata | undefined, other: EntityMetadata): boolean {
  return one?.connection === other.connection && one.tablePath === other.tablePath;
}

/** Without a `schema`, the columns are an action's input, of which only the pickers read anything. */
function readersAmong(columns: readonly Column[], schema?: Schema): Reader[] {
  return columns.flatMap((column) => {
    const { key, options, relatedKey, lines } = column;
    if (options.permission) return [];
    const own = { name: `column "${key}"`, table: options.table };
    const shown = options.readableIf ? undefined : schema;
    return [
      ...(shown ? [{ ...own, paths: columnPaths(column, shown) }] : []),
      // Its options are not those of one row, so the column's own `readableIf` does not cover them.
      ...(relatedKey ? [{ ...own, paths: pickerReads(column, columns), picked: pickedEntity(column) }] : []),
      ...(lines ? readersAmong(lines.columns, shown && lines.schema) : []),
      ...(lines && shown ? lines.columns.flatMap((line) => lineReader(column, line, lines.schema)) : []),
    ];
  });
}

function lineReader(parent: Column, line: Column, schema: Schema): Reader[] {
  if (line.options.permission) return [];
  return [
    { name: `column "${parent.key}.${line.key}"`, paths: columnPaths(line, schema), picked: pickedEntity(parent) },
  ];
}

function readersOf({ columns, filters, schema }: TableDefinition, { inputs }: TableActions): Reader[] {
  return [
    ...readersAmong(columns, schema),
    ...filters
      .filter(({ settings }) => !settings.permission)
      .map((filter) => ({ name: `filter "${filter.settings.name}"`, paths: filterPaths(filter, schema) })),
    ...[...inputs.values()].flatMap((fields) => readersAmong(fields)),
  ];
}

/** Gives what is left of each path once it has arrived at the entity. */
function pathsFrom(entity: EntityMetadata, { paths, picked }: Reader): ReadPath[] {
  const rests = paths.flatMap(({ path, members, isWhole }) => {
    let start = 0;
    return members.flatMap((member, at) => {
      start += member.propertyPath.length + 1;
      const arrives = 'relationType' in member && isSameEntity(member.inverseEntityMetadata, entity);
      return arrives ? { path: path.slice(start), members: members.slice(at + 1), isWhole } : [];
    });
  });
  return isSameEntity(picked, entity) ? [...paths, ...rests] : rests;
}

/** An entity's only table says who may read its values. Among several, one may be meant to show what another hides. */
export function checkForeignReads(own: Declared, all: readonly Declared[]): void {
  for (const other of all) {
    const [entity, hiding] = [entityOf(other), other.table.definition];
    if (!entity || !entityOf(own) || isSameEntity(entityOf(own), entity)) continue;
    if (!hiding.columns.some(({ options }) => options.readableIf)) continue;
    const names = all.filter((one) => isSameEntity(entityOf(one), entity)).map(({ table }) => table.definition.name);
    const doubts = new Set<string>();
    for (const reader of readersOf(own.table.definition, own.actions)) {
      if (reader.table !== hiding.name && names.includes(reader.table!)) continue;
      // A link may be read from its other end, where it is this table's own value.
      const links = reader.paths.map(({ members }) => ({ path: '', members }));
      for (const secret of secretsOf(hiding)) {
        const isRead = reveals(pathsFrom(entity, reader), secret, hiding.schema);
        if (!isRead && !reveals(links, secret, hiding.schema)) continue;
        const problem =
          `${reader.name} would give away what the readableIf of "${secret.key}" in ${other.tableClass.name} hides. ` +
          'Let it read other fields, or give it a "permission".';
        if (isRead && names.length === 1) throw new DeclarationError(problem);
        doubts.add(problem);
      }
    }
    for (const doubt of doubts) log.warn(`${own.tableClass.name}: ${doubt}`);
  }
}
