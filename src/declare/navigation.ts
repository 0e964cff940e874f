import type { Words } from './context.js';

/** Describes a link of your own at the end of the menu. */
export interface DataTableMenuLink {
  /** Sets the link's text. */
  label: Words;
  /** Sets where the link leads. */
  url: string;
  /** Shows the icon of this name. */
  icon?: string;
}

/** The module's `menu` takes these options. */
export interface DataTableMenuOptions {
  /** Sets the menu's heading. */
  title?: Words;
  /** Lists the links that follow the tables, such as the one that signs out. */
  links?: readonly DataTableMenuLink[];
}

/** A table's `menu` says where the table stands in the menu. */
export interface DataTableMenuPlace {
  /** Puts the table under this heading. */
  group?: Words;
  /** Shows the icon of this name. */
  icon?: string;
}

/** Names a table that the record panel shows, narrowed to the open row. */
export interface DataTableRelated {
  /** Names the other table. */
  table: string;
  /** Names that table's relation column which leads to the open row. */
  by: string;
  /** Sets the heading. Default: that table's title. */
  title?: Words;
}
