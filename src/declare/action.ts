import type { Class } from '../support/objects.js';
import type { DataTableRow } from '../wire/list.js';
import type { Scalar } from '../wire/values.js';
import type { DataTableActionContext, DataTableContext, Permission, Words } from './context.js';

/** Tells the built-in actions from each other and from custom ones. */
export enum ActionType {
  Detail = 'detail',
  Edit = 'edit',
  Delete = 'delete',
  Create = 'create',
  Custom = 'custom',
  Restore = 'restore',
  Purge = 'purge',
  Import = 'import',
  Duplicate = 'duplicate',
}

/** Does a custom action's work inside a transaction. Save through `context.manager`. */
export type ActionHandler<Entity = never, Input = Record<string, unknown>> = {
  run(entity: Entity, context: DataTableActionContext<Input>): unknown;
}['run'];

/** Does a batch action's work on up to 1,000 entities, inside a transaction. Save through `context.manager`. */
export type BatchHandler<Entity = never, Input = Record<string, unknown>> = ActionHandler<Entity[], Input>;

type Predicate<Entity> = { holds(entity: Entity, context: DataTableContext): boolean | Promise<boolean> }['holds'];

export interface ActionSettings {
  readonly type: ActionType;
  readonly name: string;
  readonly label?: Words;
  readonly className?: string;
  readonly icon?: string;
  readonly confirmation?: Words | true;
  readonly conditions: readonly { readonly key: string; readonly value: Scalar | null }[];
  readonly predicates: readonly Predicate<object>[];
  readonly permission?: Permission;
  readonly input?: new () => object;
  readonly idField?: string;
  readonly entityClass?: Class;
  readonly link?: string | ((row: DataTableRow) => string);
  readonly download?: boolean;
  readonly nested?: { readonly table: string; readonly params: (row: DataTableRow) => Record<string, unknown> };
  readonly handler?: ActionHandler | string;
  readonly bulk?: boolean;
  /** The handler gets a list of entities. */
  readonly takesMany?: boolean;
  readonly matchOn?: readonly string[];
}

/** An action is a button and the route behind it. It is immutable: each method returns a new one. */
export class Action {
  /** @internal */
  readonly settings: ActionSettings;

  private constructor(settings: ActionSettings) {
    this.settings = settings;
  }

  /** Shows the whole row. */
  static detail(label?: Words, className?: string): Action {
    return Action.of(ActionType.Detail, { label, className });
  }

  /** Opens the edit form, and lets the row be saved. */
  static edit(label?: Words, className?: string): Action {
    return Action.of(ActionType.Edit, { label, className });
  }

  /** Deletes the row. The delete is soft when the entity has a delete-date column. */
  static delete(label?: Words, className?: string): Action {
    return Action.of(ActionType.Delete, { label, className });
  }

  /** Opens the form for a new row. */
  static create(label?: Words, className?: string): Action {
    return Action.of(ActionType.Create, { label, className });
  }

  /** Opens the create form with the row's values and lines, less what is unique or write-only. It needs `create()`. */
  static duplicate(label?: Words, className?: string): Action {
    return Action.of(ActionType.Duplicate, { label, className });
  }

  /** Brings a soft-deleted row back, with the children that were deleted along with it. It gives the table a trash. */
  static restore(label?: Words, className?: string): Action {
    return Action.of(ActionType.Restore, { label, className });
  }

  /** Deletes a soft-deleted row for good. It gives the table a trash. */
  static purge(label?: Words, className?: string): Action {
    return Action.of(ActionType.Purge, { label, className });
  }

  /** Creates and edits rows from a CSV or XLSX file. `matchOn` has the keys of the columns that identify a row. */
  static import({ matchOn = [] }: { matchOn?: string | readonly string[] } = {}): Action {
    return Action.of(ActionType.Import, { matchOn: [matchOn].flat() });
  }

  /** Runs `handler` on the row: a function, or the name of a method of the table. A link needs no handler. */
  static custom<Entity, Input = Record<string, unknown>>(
    name: string,
    handler?: ActionHandler<Entity, Input> | string,
    label?: Words,
    className?: string,
  ): Action {
    return Action.of(ActionType.Custom, {
      name,
      handler: handler as ActionHandler | string | undefined,
      label,
      className,
    });
  }

  /**
   * As `custom(…).bulk()`, but `handler` gets up to 1,000 locked entities at a time, and `manager.save(entities)`
   * shares statements among them. On one row, it gets a list of one.
   */
  static batch<Entity, Input = Record<string, unknown>>(
    name: string,
    handler: BatchHandler<Entity, Input> | string,
    label?: Words,
    className?: string,
  ): Action {
    return Action.custom(name, handler, label, className).with({ bulk: true, takesMany: true });
  }

  private static of(type: ActionType, settings: Partial<ActionSettings>): Action {
    return new Action({ type, name: type, conditions: [], predicates: [], ...settings });
  }

  /** Sets the button's text. */
  setLabel(label: Words): Action {
    return this.with({ label });
  }

  /** Sets the button's CSS classes. */
  setClassName(className: string): Action {
    return this.with({ className });
  }

  /** Sets the button's icon. */
  setIcon(icon: string): Action {
    return this.with({ icon });
  }

  /** Asks the user to confirm before the action runs. */
  askConfirmation(question?: Words): Action {
    return this.with({ confirmation: question ?? true });
  }

  /** Offers and allows the action only where a column or entity property has this value. Conditions add up. */
  displayIf(key: string, value: Scalar | null): Action;
  /** Offers and allows the action only on entities that the function accepts. */
  displayIf<Entity>(predicate: Predicate<Entity>): Action;
  displayIf(key: string | Predicate<object>, value?: Scalar | null): Action {
    const { conditions, predicates } = this.settings;
    return typeof key === 'function'
      ? this.with({ predicates: [...predicates, key] })
      : this.with({ conditions: [...conditions, { key, value: value! }] });
  }

  /** Limits the action to the callers that `permission` allows. For the others, it does not exist. */
  setPermission(permission: Permission): Action {
    return this.with({ permission });
  }

  /** Makes a custom action ask for the fields of this class, which has column decorators and validation rules. */
  withInput(input: new () => object): Action {
    return this.with({ input });
  }

  /** Names the field that holds the other row's id, for `setEntityClass`. Default: this row's own id. */
  setIdField(idField: string): Action {
    return this.with({ idField });
  }

  /** Sends the action to the table that shows this entity, whose guards, scope and permissions then decide. */
  setEntityClass(entityClass: Class): Action {
    return this.with({ entityClass });
  }

  /**
   * Makes the button a link to a page of yours. In a string, `{id}` stands for the row's id. With `download`, the
   * client fetches the address with its headers, such as a bearer token, and saves the answer as a file.
   */
  linkToUrl(link: string | ((row: DataTableRow) => string), { download }: { download?: boolean } = {}): Action {
    return this.with({ link, download });
  }

  /** Makes a `detail` action show another table in the expanded row, with these `context.params`. */
  showTable(table: string, params: (row: DataTableRow) => Record<string, unknown>): Action {
    return this.with({ nested: { table, params } });
  }

  /** Offers an edit, delete, restore, purge or custom action on a selection of rows too. */
  bulk(): Action {
    return this.with({ bulk: true });
  }

  private with(changes: Partial<ActionSettings>): Action {
    return new Action({ ...this.settings, ...changes });
  }
}
