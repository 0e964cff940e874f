// Describes the ways from one table to another. The server leaves out each one that the other table would refuse.

/** `_parent[customer]=7` narrows a table to the rows whose relation column `customer` has that id. */
export const PARENT = '_parent';

/** `_row=7` opens a page with that row in its panel. */
export const OPEN_ROW = '_row';

/** `_id=7` narrows a table to that row. A link leads there when the row cannot be shown in a panel. */
export const ONLY_ROW = '_id';

/**
 * Says whether a parameter narrows a whole table. In the element's `src`, it goes to `/config` under its own name and
 * not under `_params`. Every URL in the answers then carries it, so nothing else has to add it.
 */
export function isNarrowing(name: string): boolean {
  return name === ONLY_ROW || name.startsWith(`${PARENT}[`);
}

/** Fills in the `{id}` of a URL. */
export function urlWithId(url: string, id: string | number | boolean): string {
  return url.replace('{id}', encodeURIComponent(id));
}

/** Describes a table that the record panel shows, narrowed to the open row. `{id}` stands for that row's `DT_RowId`. */
export interface RelatedConfig {
  /** This is the other table's name. One table may be listed twice, by different columns. */
  table: string;
  /** This relation column of the other table leads to the row. Its list hides the column, and its create form sets it. */
  by: string;
  title: string;
  /** This is the `src` of a nested table, such as `/datatables/orders?_parent[customer]={id}`. */
  url: string;
  /** A `GET` answers with `DataTableCounts`, whose `recordsTotal` is the number of related rows. */
  countsUrl: string;
}

/** Says where a picker can create the row that it lacks. */
export interface PickerCreation {
  /** This is the other table's title. */
  title: string;
  /**
   * This is the other table's create form: `GET` gives a `DataTableForm`, and `POST` saves it. The new row's `DT_RowId`
   * is the picker's new value. The picker's `optionsUrl` with `_chosen[]=id` gives its label, if it is on offer.
   */
  url: string;
}

/** A form's field has this too, be it in a row's form, in a line or in an action's input. */
export interface LinkedField {
  /** This is present if the caller may create a row in the relation's `table`. */
  create?: PickerCreation;
}
