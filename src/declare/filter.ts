import type { ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import type { FilterKind } from '../wire/config.js';
import type { Choices } from './column-options.js';
import type { DataTableContext, Narrowed, Permission, Words } from './context.js';
import type { FieldPath } from './field-path.js';

/** Every filter takes these options. */
export interface FilterOptions<Entity = unknown> {
  /** Sets the text beside the filter. Default: the name in words. */
  label?: Words;
  /** Names the path to filter on. Default: the name. */
  field?: FieldPath<Entity>;
  /** Limits the filter to the callers that this allows. For the others, it does not exist. */
  permission?: Permission;
}

/** `Filter.choice` takes these options. */
export interface ChoiceFilterOptions<Entity = unknown> extends FilterOptions<Entity> {
  /** Lists the values to pick. Default: those of the table's choice column on this field, else the entity's enum. */
  choices?: Choices;
  /** Lets the user pick several values. */
  multiple?: boolean;
}

/** `Filter.custom` takes these options. */
export interface CustomFilterOptions<Entity extends ObjectLiteral = ObjectLiteral> extends Omit<
  FilterOptions,
  'field'
> {
  /** Shows a drop-down instead of a text box, and refuses any other value. */
  choices?: Choices;
  /** Narrows `query` for a value that is not empty. Bind the value as a parameter. A `handle` table needs none. */
  where?(this: void, query: SelectQueryBuilder<Entity>, value: string, context: DataTableContext): Narrowed<Entity>;
}

export type FilterSettings = ChoiceFilterOptions &
  CustomFilterOptions & { readonly name: string; readonly kind: FilterKind; readonly custom?: boolean };

/** Declares a filter that needs no column. Requests set it with `filter[name]`. */
export class Filter {
  /** @internal */
  readonly settings: FilterSettings;

  private constructor(name: string, kind: FilterKind, options: object = {}) {
    this.settings = { ...options, name, kind };
  }

  /** Keeps rows whose field contains the text. */
  static text<Entity = unknown>(name: string, options?: FilterOptions<NoInfer<Entity>>): Filter {
    return new Filter(name, 'text', options);
  }

  /** Keeps rows with the chosen value. */
  static choice<Entity = unknown>(name: string, options?: ChoiceFilterOptions<NoInfer<Entity>>): Filter {
    return new Filter(name, 'choice', options);
  }

  /** Offers yes, no or any. On a field that is not a boolean, yes means that it has a value. */
  static boolean<Entity = unknown>(name: string, options?: FilterOptions<NoInfer<Entity>>): Filter {
    return new Filter(name, 'boolean', options);
  }

  /** Keeps rows between `filter[name][from]` and `filter[name][to]`, both included. */
  static numberRange<Entity = unknown>(name: string, options?: FilterOptions<NoInfer<Entity>>): Filter {
    return new Filter(name, 'numberRange', options);
  }

  /** Keeps rows between two days, both included, in the caller's time zone. */
  static dateRange<Entity = unknown>(name: string, options?: FilterOptions<NoInfer<Entity>>): Filter {
    return new Filter(name, 'dateRange', options);
  }

  /** Keeps the rows that your own condition selects. */
  static custom<Entity extends ObjectLiteral = ObjectLiteral>(
    name: string,
    options: CustomFilterOptions<Entity>,
  ): Filter {
    return new Filter(name, options.choices ? 'choice' : 'text', { ...options, custom: true });
  }
}
