import type { ObjectLiteral } from 'typeorm';
import type { Awaitable, Class } from '../support/objects.js';
import type { Control } from '../wire/form.js';
import type { Markup } from '../wire/html.js';
import type { DataTableRow } from '../wire/list.js';
import type { Choice, ColumnKind, Scalar, ValueType } from '../wire/values.js';
import type { DataTableContext, Narrowing, Permission, Words } from './context.js';
import type { FieldPath } from './field-path.js';

export type Aggregate = 'count' | 'sum' | 'avg' | 'min' | 'max';

/** Without the column's type argument, a rule may name any class for its entity. */
type RuledEntity<Entity> = unknown extends Entity ? ObjectLiteral : Entity;

/** Every column takes these options. Give the entity, as in `@TextColumn<Town>(…)`, to have paths type-checked. */
export interface ColumnOptions<Entity = unknown> {
  /** Sets the column's heading. Default: the key in words. */
  title?: Words;
  /** Names the path that the value comes from, which may lead into a JSON column. Default: the key. */
  field?: FieldPath<Entity>;
  /** Computes the value in SQL: ``(row) => `${row}.price * ${row}.stock` ``. In a string, the row is `root`. */
  expression?: string | ((alias: string) => string);
  /** Reduces a to-many `field` to one value. */
  aggregate?: Aggregate;
  /** Sets the type of a value that no entity column describes. Default: what the column's kind suggests. */
  valueType?: ValueType;
  /** `false` refuses every search and filter on this column. */
  searchable?: boolean;
  /** `false` keeps the column out of the global search only. */
  globalSearchable?: boolean;
  /** `false` refuses to sort by this column. */
  orderable?: boolean;
  /** Makes a search look in any of these paths instead of `field`. */
  searchFields?: readonly FieldPath<Entity>[];
  /** `'prefix'` finds only values that start with the search, which an index can serve. Default: `'contains'`. */
  searchMode?: 'contains' | 'prefix';
  /** Sorts the column by these paths, in turn, instead of `field`. */
  orderFields?: readonly FieldPath<Entity>[];
  /** Sorts text without regard to case and accents, whatever the column's collation. */
  sortAs?: 'alphabet';
  /** Says where missing values sort, in both directions. Default: the engine's own order. */
  nulls?: 'first' | 'last';
  /** Lets the user filter from a list of the column's distinct values. Choices and booleans always have one. */
  listOptions?: boolean;
  /** `false` hides the column at first. Its values are still sent: use `permission` to keep them secret. */
  visible?: boolean;
  /** `false` leaves the column out of exports. */
  exportable?: boolean;
  /** Leaves the field out of the edit form, and refuses it there. The create form still has it. */
  hideWhenUpdating?: boolean;
  /** Leaves the field out of the create form, and refuses it there. */
  hideWhenCreating?: boolean;
  /** Disables the field in the edit form, and refuses it in every write. A function says for which callers. */
  readOnly?: boolean | Permission;
  /** Puts the column in forms and details, but not in lists, searches or exports. */
  formOnly?: boolean;
  /** Lets the value be set but never read. A blank field keeps the stored value. Default: `true` for a password. */
  writeOnly?: boolean;
  /** Chooses the form's control, and makes a URL or image column editable. Default: what the value's type suggests. */
  input?: Control;
  /** This text is shown under the field. */
  help?: Words;
  /** This text is shown in the field while it is empty. */
  placeholder?: Words;
  /** Puts the field in the group with this title, in forms and details. */
  section?: Words;
  /**
   * The field exists only while each of these columns has one of its values: `{ status: ['shipped', 'done'] }`.
   * Otherwise it is not required, keeps what is stored, and cannot be changed. A relation is compared by its id.
   */
  showIf?: Readonly<Record<string, Scalar | null | readonly (Scalar | null)[]>>;
  /** Fills the field, while it is empty, from the row that a picker has chosen: `'product.price'`. */
  fillFrom?: string;
  /** Lets the user edit the column's cells on the page. The table needs `Action.edit()`. */
  editInPlace?: boolean;
  /** Limits the column to the callers that this allows. For the others, it does not exist. */
  permission?: Permission;
  /**
   * Says in which rows the caller may read the value. In the others it is `null`, and not in the form. Such a column
   * cannot be searched, sorted, grouped or totalled.
   */
  readableIf?(this: void, entity: RuledEntity<Entity>, context: DataTableContext): Awaitable<boolean>;
  /** Says in which rows the caller may change the value. In the others the field is disabled, and a change is a 422. */
  writableIf?(this: void, entity: RuledEntity<Entity>, context: DataTableContext): Awaitable<boolean>;
  /** Adds a total over all the rows that match, not only the page. `count` counts the rows with a value. */
  summary?: Aggregate;
  /** Adds these CSS classes to the column's cells. */
  className?: string;
  /** Sets the column's width, in CSS. */
  width?: string;
  /** This text is shown for a missing value. */
  defaultContent?: string;
}

/** `@NumberColumn` takes these options. */
export interface NumberColumnOptions<Entity = unknown> extends ColumnOptions<Entity> {
  /** Sets how many digits are shown after the decimal separator. Default: the column's scale. */
  decimals?: number;
  /** `false` leaves out thousands separators, as for a year. Default: `true`, except for the primary key. */
  grouping?: boolean;
}

/** `@MoneyColumn` takes these options. */
export interface MoneyColumnOptions<Entity = unknown> extends NumberColumnOptions<Entity> {
  /** Names the currency by its ISO 4217 code, such as `EUR`. Without one, amounts have no symbol. */
  currency?: string;
  /** Names the path that holds each row's own currency. A `summary` then has one total for each currency. */
  currencyField?: FieldPath<Entity>;
  /** Says that the entity holds cents, or the currency's other smallest unit. Everything else uses whole units. */
  minorUnits?: boolean;
}

/** `@BooleanColumn` takes these options. */
export interface BooleanColumnOptions<Entity = unknown> extends ColumnOptions<Entity> {
  /** Shows a switch that saves at once, in rows that the caller may edit. */
  renderAsSwitch?: boolean;
}

/**
 * Gives stored values their labels, in a list or as `{ draft: 'Draft', sold: { label: 'Sold', badge: 'success' } }`.
 */
export type Choices = Readonly<Record<string, Words | Omit<DeclaredChoice, 'value'>>> | readonly DeclaredChoice[];

export type DeclaredChoice = Omit<Choice, 'label'> & { label: Words };

/** `@ChoiceColumn` takes these options. */
export interface ChoiceColumnOptions<Entity = unknown> extends ColumnOptions<Entity> {
  /** Lists the values and their labels. Default: the values of the entity column's enum. */
  choices?: Choices;
}

/** `@TemplateColumn` takes these options. With a `field`, the column can be searched and sorted by it. */
export interface TemplateColumnOptions<Entity = unknown> extends ColumnOptions<Entity> {
  /** Returns markup made with the `html` tag. A plain string is shown as text. */
  render(row: DataTableRow, context: DataTableContext): Markup | string | null;
}

/** `@RelationColumn` takes these options. */
export interface RelationColumnOptions<Entity = unknown> extends ColumnOptions<Entity> {
  /**
   * Names the related entity's path that labels a row. Several are joined by spaces, and a to-many path gives its first
   * value.
   * Default: its `name`, `title` or `label`, else its key.
   */
  label?: string | readonly string[];
  /** Narrows the rows that a to-many `label` leads to, say to the caller's language. */
  labelScope?: Narrowing;
  /**
   * Says which related rows forms offer and accept: `'all'`, those `'used'` by rows in scope, or those a function
   * narrows to. Default: `'all'`, but `'used'` when the table has a `scope`, so that no tenant sees another's.
   */
  offer?: 'all' | 'used' | Narrowing;
  /**
   * Names the table that shows the related rows. Cells link to them, the picker can create one, and that table's scope
   * and `rowLabel` are the default `offer` and `label`.
   */
  table?: string;
  /** Names the entity that an action's input picks from, if the table's entity has no relation of this name. */
  entity?: () => Class;
  /** Edits the rows of a one-to-many or one-to-one relation inside the form, with the columns and rules of this class. */
  edit?: new () => object;
  /**
   * Offers and accepts only the rows that go with another field. `'country'` compares the related row's `country` with
   * the form's, and `{ country: 'area.country' }` names another path on the related row.
   */
  dependsOn?: string | Readonly<Record<string, string>>;
}

export type AnyColumnOptions = MoneyColumnOptions &
  BooleanColumnOptions &
  ChoiceColumnOptions &
  RelationColumnOptions &
  Partial<TemplateColumnOptions>;

export interface ColumnDeclaration {
  readonly key: string;
  readonly kind: ColumnKind;
  readonly options: AnyColumnOptions;
}
