import type { ColumnDeclaration } from '../declare/column-options.js';
import type { Field } from '../query/field.js';
import { DeclarationError, within } from '../support/errors.js';
import { humanize } from '../support/names.js';
import { checkCurrency, checkKey, checkOptions } from './column-checks.js';
import type { Column } from './definition.js';
import type { EntityField } from './entity-schema.js';
import { withLentOffer } from './linked-table.js';
import { withChoices } from './resolve-choices.js';
import { resolveLines } from './resolve-lines.js';
import type { ColumnFields, Schema } from './schema.js';

function fieldsOf(declaration: ColumnDeclaration, schema: Schema): Partial<ColumnFields> {
  const { kind, options } = declaration;
  if (kind === 'template' && typeof options.render !== 'function') {
    throw new DeclarationError('a template needs a "render" function.');
  }
  if (kind === 'template' && !options.field && !options.expression) return {};
  const fields = schema.columnFields(declaration);
  return kind === 'choice' ? { field: withChoices(fields.field, options.choices) } : fields;
}

function canOrder(field: Field): boolean {
  return !field.list && field.type !== 'json';
}

/** Adds what a search needs to know of how the column is shown. */
function asSearched(field: Field, { kind, options }: ColumnDeclaration): Field {
  const { searchMode, decimals, currency } = options;
  if (field.choices) return field;
  if (field.type === 'text') return searchMode === 'prefix' ? { ...field, prefix: true } : field;
  const isWhole = (field.type === 'integer' || field.type === 'bigint') && !(field as EntityField).column?.transformer;
  if (kind === 'text' && isWhole && searchMode !== 'prefix') return { ...field, isCode: true };
  const fractional = field.type === 'float' || field.type === 'decimal';
  const rounds =
    fractional && decimals !== undefined && (options.expression !== undefined || (field.scale ?? Infinity) > decimals);
  return rounds || currency ? { ...field, currency, shownDecimals: rounds ? decimals : undefined } : field;
}

function inSortOrder(
  fields: readonly Field[],
  { options: { sortAs } }: ColumnDeclaration,
  schema: Schema,
): readonly Field[] {
  if (sortAs === undefined) return fields;
  if (sortAs !== 'alphabet') throw new DeclarationError(`"sortAs" can only be 'alphabet'.`);
  if (!fields.some(({ type }) => type === 'text')) throw new DeclarationError(`"sortAs" needs text to sort by.`);
  return fields.map((field) => (field.type === 'text' ? schema.alphabetical(field) : field));
}

function currencyOf({ key, options: { currencyField } }: ColumnDeclaration, schema: Schema): Column | undefined {
  if (currencyField === undefined) return undefined;
  const column = resolveColumn({ key: 'currency', kind: 'text', options: { field: currencyField } }, schema);
  if (column.many) throw new DeclarationError(`"${currencyField}" has several values, so it cannot be the currency.`);
  // An amount is worth the same after the row that names its currency has been soft-deleted.
  const field = { ...(column.field as EntityField), throughDeleted: true };
  return { ...column, field, key: `_currency:${key}` };
}

export function resolveColumn(declared: ColumnDeclaration, schema: Schema): Column {
  return within(`column "${declared.key}"`, () => {
    const declaration = withLentOffer(declared);
    const { key, kind, options } = declaration;
    checkKey(key);
    checkCurrency(options.currency);
    const { field: found, relatedKey, idField } = fieldsOf(declaration, schema);
    checkOptions(declaration, found);
    const currency = currencyOf(declaration, schema);
    const stored = options.minorUnits ? found : undefined;
    const field = stored ? schema.wholeUnits(stored, currency?.field ?? options.currency) : found;
    const named = (paths: readonly string[] | undefined): Field[] | undefined =>
      paths?.map((path) => (path === found?.id ? field! : schema.field(path)));
    // An image's address is not on the screen, so by default it is neither searched nor sorted.
    const own = (wanted: boolean | undefined): Field[] => (field && (wanted ?? kind !== 'image') ? [field] : []);

    const searchFields = named(options.searchFields) ?? own(options.searchable).filter(({ type }) => type !== 'binary');
    // Cents of one currency sort as the amounts do, and may have an index.
    const sorted = own(options.orderable).map((ownField) => (stored && !currency ? stored : ownField));
    const orderFields = named(options.orderFields) ?? sorted.filter(canOrder);
    if (options.searchable && searchFields.length === 0) {
      throw new DeclarationError('it has nothing to search in. Give it "searchFields".');
    }
    if ((options.orderable && orderFields.length === 0) || !orderFields.every(canOrder)) {
      throw new DeclarationError('it has nothing to sort by (lists and JSON have no order). Give it "orderFields".');
    }

    // The database cannot tell in which rows `readableIf` hides the value.
    const isAskable = options.readableIf === undefined;
    const searchable = isAskable && options.searchable !== false && searchFields.length > 0;
    return {
      key,
      kind,
      options,
      field,
      relatedKey,
      stored,
      currency,
      lines: options.edit === undefined ? undefined : resolveLines(declaration, { field, relatedKey }, resolveColumn),
      title: typeof options.title === 'string' ? options.title : humanize(key),
      many: kind !== 'template' && field !== undefined && (field.many || field.list),
      idField,
      searchFields: searchable ? searchFields.map((searched) => asSearched(searched, declaration)) : [],
      orderFields: options.orderable === false || !isAskable ? [] : inSortOrder(orderFields, declaration, schema),
      globalSearchable: searchable && options.globalSearchable !== false,
    };
  });
}
