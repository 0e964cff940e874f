import type { ActionSettings } from '../declare/action.js';
import type { AnyColumnOptions } from '../declare/column-options.js';
import type { Words } from '../declare/context.js';
import type { FilterSettings } from '../declare/filter.js';
import type { CountMode, DataTableLimits, DataTableOptions } from '../declare/options.js';
import type { Field, SearchTarget } from '../query/field.js';
import type { Direction } from '../query/query.js';
import type { TextOverrides } from '../declare/texts.js';
import type { Choice, ColumnKind } from '../wire/values.js';
import type { EntitySchema } from './entity-schema.js';
import type { Schema } from './schema.js';
import type { EntityRelation } from './storage.js';

export interface Column extends SearchTarget {
  readonly key: string;
  readonly kind: ColumnKind;
  readonly title: string;
  readonly options: AnyColumnOptions;
  /** This field holds the value, or a relation's label. A template may have none. */
  readonly field?: Field;
  /** A relation's column has the fields of the related row's key. */
  readonly relatedKey?: readonly Field[];
  /** The cell holds an array. */
  readonly many: boolean;
  /** Empty when the column cannot be sorted, as `searchFields` is when it cannot be searched. */
  readonly orderFields: readonly Field[];
  readonly globalSearchable: boolean;
  /** For money in minor units, `field` is computed and this is what the entity holds. */
  readonly stored?: Field;
  /** Money with a `currencyField` is read with this column, which is never sent by itself. */
  readonly currency?: Column;
  /** An action's picker that follows no relation of the table's entity has its fields in this schema. */
  readonly ownSchema?: Schema;
  /** A relation with `edit` has its rows described here. */
  readonly lines?: Lines;
}

/** Lines are the related rows that are edited inside their parent's form. A one-to-one relation has one at most. */
export interface Lines {
  readonly relation: EntityRelation;
  readonly schema: EntitySchema;
  readonly columns: readonly Column[];
}

export interface DeclaredFilter extends SearchTarget {
  readonly settings: FilterSettings;
  readonly choices?: readonly Choice[];
}

export interface TableActions {
  readonly list: readonly ActionSettings[];
  readonly columnLabel?: Words;
  /** `displayIf` and `setIdField` read these columns. They are never sent on their own account. */
  readonly columns: readonly Column[];
  /** Holds the fields that each action asks for, by the action's name. */
  readonly inputs: ReadonlyMap<string, readonly Column[]>;
}

/** A definition is a table's declaration, checked and resolved once at start-up. */
export interface TableDefinition {
  readonly name: string;
  readonly title: string;
  readonly options: DataTableOptions;
  readonly schema: Schema;
  readonly columns: readonly Column[];
  readonly filters: readonly DeclaredFilter[];
  /** Entities come with these relations too, which no column needs. */
  readonly relations: readonly (readonly EntityRelation[])[];
  readonly defaultOrder: readonly { readonly column: Column; readonly direction: Direction }[];
  readonly pageSize: number;
  readonly maxPageSize: number;
  readonly limits: Required<DataTableLimits>;
  readonly count: CountMode;
  readonly statementTimeoutMs?: number;
  readonly queueTimeoutMs: number;
  readonly lockTimeoutMs: number;
  readonly slowRequestMs: number;
  readonly texts: TextOverrides;
  readonly ignoreAccents: boolean;
}
