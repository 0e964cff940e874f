import type { ColumnDeclaration } from '../declare/column-options.js';
import { type DataTableLimits, type DataTableOptions, type SharedOptions, TENANT_OPTIONS } from '../declare/options.js';
import { DeclarationError, suggest } from '../support/errors.js';
import { humanize } from '../support/names.js';
import type { TextOverrides } from '../declare/texts.js';
import type { Column, TableDefinition } from './definition.js';
import { EntitySchema } from './entity-schema.js';
import { checkNavigation } from './navigation-checks.js';
import { checkPermissions, checkWriteOnly, isListed } from './permissions.js';
import { resolveColumn } from './resolve-column.js';
import { resolveFilter } from './resolve-filter.js';
import { resolvePolicies } from './resolve-policies.js';
import { checkRowRules } from './row-rules.js';
import type { Schema } from './schema.js';

const DEFAULT_LIMITS: Required<DataTableLimits> = {
  columns: 500,
  searchLength: 200,
  searchWords: 16,
  conditions: 100,
  conditionDepth: 8,
  listLength: 1000,
  allRows: 10_000,
  bulkRows: 1000,
  importRows: 100_000,
  importBytes: 50_000_000,
};

export interface TableSources {
  readonly name: string;
  readonly options: DataTableOptions;
  readonly columns: readonly ColumnDeclaration[];
  readonly schema: Schema;
  readonly defaults: SharedOptions;
}

function resolveOrder(order: DataTableOptions['defaultOrder'], columns: Column[]): TableDefinition['defaultOrder'] {
  const orderable = columns.filter((column) => column.orderFields.length > 0 && isListed(column));
  return (order ?? []).map(([key, direction]) => {
    const column = orderable.find((candidate) => candidate.key === key);
    if (!column) {
      const keys = orderable.map((candidate) => candidate.key);
      throw new DeclarationError(
        `defaultOrder names "${key}", which is not an orderable column. ${suggest(key, keys)}`,
      );
    }
    if (direction !== 'asc' && direction !== 'desc') {
      throw new DeclarationError(`defaultOrder sorts "${key}" by "${String(direction)}". Use "asc" or "desc".`);
    }
    return { column, direction };
  });
}

function checkWholeNumbers(values: object): void {
  for (const [name, value] of Object.entries(values)) {
    if (!Number.isSafeInteger(value) || value < 1)
      throw new DeclarationError(`${name} must be a whole number above 0.`);
  }
}

function mergeTexts(general: TextOverrides = {}, own: TextOverrides = {}): TextOverrides {
  return Object.fromEntries(
    Object.keys({ ...general, ...own }).map((locale) => [locale, { ...general[locale], ...own[locale] }]),
  );
}

function resolveSpeed(options: SharedOptions, defaults: SharedOptions) {
  const count = options.count ?? defaults.count ?? 'exact';
  const { cacheKey, ...numbers } = (typeof count === 'object' ? count : {}) as { cacheKey?: unknown };
  const mode = typeof count === 'string' ? count : `{ ${Object.keys(numbers).join()} }`;
  if (!(cacheKey === undefined ? ['exact', 'none', '{ cap }', '{ cacheMs }'] : ['{ cacheMs }']).includes(mode)) {
    throw new DeclarationError("count must be 'exact', 'none', { cap } or { cacheMs }.");
  }
  if (cacheKey !== undefined && typeof cacheKey !== 'function')
    throw new DeclarationError('cacheKey must be a function of the context.');
  const statementTimeoutMs = options.statementTimeoutMs ?? defaults.statementTimeoutMs;
  const waits = {
    queueTimeoutMs: options.queueTimeoutMs ?? defaults.queueTimeoutMs ?? 10_000,
    lockTimeoutMs: options.lockTimeoutMs ?? defaults.lockTimeoutMs ?? 5000,
  };
  checkWholeNumbers({ ...numbers, ...waits, statementTimeoutMs: statementTimeoutMs ?? 1 });
  return {
    count,
    statementTimeoutMs,
    ...waits,
    slowRequestMs: options.slowRequestMs ?? defaults.slowRequestMs ?? 1000,
  };
}

function resolveSizes(options: SharedOptions, defaults: SharedOptions) {
  const limits = { ...DEFAULT_LIMITS, ...defaults.limits, ...options.limits };
  const maxPageSize = options.maxPageSize ?? defaults.maxPageSize ?? 1000;
  const pageSize = options.pageSize ?? Math.min(defaults.pageSize ?? 10, maxPageSize);
  checkWholeNumbers({ ...limits, pageSize, maxPageSize });
  if (pageSize > maxPageSize) throw new DeclarationError(`pageSize ${pageSize} is above maxPageSize ${maxPageSize}.`);
  return { limits, pageSize, maxPageSize };
}

function checkTenantOptions(options: SharedOptions, defaults: SharedOptions, schema: Schema): void {
  for (const name of TENANT_OPTIONS) {
    if (typeof (options[name] ?? defaults[name] ?? String) !== 'function')
      throw new DeclarationError(`${name} must be a function, which is called for each request.`);
    if (options[name] && !(schema instanceof EntitySchema))
      throw new DeclarationError(`${name} needs an entity and would never run. Choose the tenant's rows yourself.`);
  }
}

export function resolveTable({ name, options, columns: declared, schema, defaults }: TableSources): TableDefinition {
  if (declared.length === 0) throw new DeclarationError('it has no columns. Add one, such as `@TextColumn() name`.');
  const columns = declared.map((column) => resolveColumn(column, schema));
  const filters = (options.filters ?? []).map((filter) => resolveFilter(filter.settings, schema, columns));

  const keys = [...columns.map((column) => column.key), ...filters.map((filter) => filter.settings.name)];
  const repeated = keys.find((key, index) => keys.indexOf(key) !== index);
  if (repeated) throw new DeclarationError(`two columns or filters are named "${repeated}". Rename one.`);

  checkTenantOptions(options, defaults, schema);
  checkNavigation(options, defaults, columns, schema);
  checkPermissions(columns, schema.key);
  checkWriteOnly(columns, schema.key);
  checkRowRules({ columns, filters, schema });

  return Object.freeze({
    name,
    title: typeof options.title === 'string' ? options.title : humanize(name),
    options,
    schema,
    columns,
    filters,
    relations: resolvePolicies(options, schema),
    defaultOrder: resolveOrder(options.defaultOrder, columns),
    texts: mergeTexts(defaults.texts, options.texts),
    ignoreAccents: options.ignoreAccents ?? true,
    ...resolveSpeed(options, defaults),
    ...resolveSizes(options, defaults),
  });
}
