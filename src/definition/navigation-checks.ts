// Refuses the options that lead between tables, as far as one declaration can tell that they are wrong.
import type { DataTableOptions, DataTablesModuleOptions } from '../declare/options.js';
import { DeclarationError, suggest } from '../support/errors.js';
import { isDictionary } from '../support/objects.js';
import { isSafeUrl } from '../wire/safe-url.js';
import type { Column } from './definition.js';
import { EntitySchema } from './entity-schema.js';
import { isListed } from './permissions.js';
import type { Schema } from './schema.js';

/** Unlike `Array.isArray`, this leaves the value's declared type alone. */
function isList(value: unknown): boolean {
  return Array.isArray(value);
}

function isWords(value: unknown): boolean {
  return typeof value === 'string' || typeof value === 'function';
}

function checkShape(value: unknown, keys: readonly string[], place: string, example: string): void {
  if (!isDictionary(value)) throw new DeclarationError(`${place} must be written as ${example}.`);
  const unknown = Object.keys(value).find((key) => !keys.includes(key));
  if (unknown) throw new DeclarationError(`${place} has no option "${unknown}". ${suggest(unknown, keys)}`);
}

export function checkModuleMenu({ menu }: DataTablesModuleOptions): void {
  if (menu === undefined || typeof menu === 'boolean') return;
  checkShape(menu, ['title', 'links'], 'menu', 'true, or { title, links }');
  const { links = [] } = menu;
  if (!isList(links)) throw new DeclarationError('the links of the menu must be a list.');
  for (const link of links) {
    checkShape(link, ['label', 'url', 'icon'], 'a link of the menu', '{ label, url }');
    if (!isWords(link.label) || typeof link.url !== 'string' || !isSafeUrl(link.url))
      throw new DeclarationError('a link of the menu needs a "label", and a "url" that is a path or a web address.');
  }
}

function checkRowLabel({ rowLabel }: DataTableOptions, columns: readonly Column[]): void {
  if (rowLabel === undefined) return;
  const keys = columns
    .filter((column) => isListed(column) && !['html', 'template', 'image'].includes(column.kind))
    .map(({ key }) => key);
  const named = [rowLabel].flat();
  if (named.length === 0) throw new DeclarationError('rowLabel names no column. Name one, or remove it.');
  const wrong = named.find((key) => !keys.includes(key));
  if (wrong !== undefined) {
    throw new DeclarationError(
      `rowLabel names "${wrong}", which is not a column that the list shows as text. ${suggest(String(wrong), keys)}`,
    );
  }
}

function checkRelated({ related }: DataTableOptions, schema: Schema): void {
  if (related === undefined) return;
  const example = "[{ table: 'orders', by: 'customer' }]";
  if (!isList(related)) throw new DeclarationError(`related must be a list such as ${example}.`);
  if (!(schema instanceof EntitySchema))
    throw new DeclarationError('related needs an entity, since only its rows have a record panel. Remove it.');
  for (const one of related) {
    checkShape(one, ['table', 'by', 'title'], 'related', example);
    if (typeof one.table !== 'string' || typeof one.by !== 'string')
      throw new DeclarationError(`related needs a "table" and a "by" in each entry, as in ${example}.`);
    if (related.some((other) => other !== one && other.table === one.table && other.by === one.by))
      throw new DeclarationError(`related lists "${one.table}" by "${one.by}" twice. Remove one.`);
  }
}

export function checkNavigation(
  options: DataTableOptions,
  defaults: DataTablesModuleOptions,
  columns: readonly Column[],
  schema: Schema,
): void {
  checkRowLabel(options, columns);
  checkRelated(options, schema);
  if (options.menu === undefined || options.menu === false) return;
  checkShape(options.menu, ['group', 'icon'], 'menu', '{ group, icon }, or false');
  if (!defaults.menu)
    throw new DeclarationError('its "menu" has no menu to stand in. Set "menu: true" in DataTablesModule.forRoot().');
}
