/** The ways to find rows. The log of a slow request names those that ran, with their times. */
export type Plan =
  /** One statement with the whole condition and order is always exact, and pays unless the table is large. */
  | 'plain'
  /** Reading the cells with the keys is exact, and pays unless another plan or a to-many column needs the keys. */
  | 'whole-page'
  /** Starting after a row's sort values is exact if they compare as they sort, and pays at any depth. */
  | 'cursor'
  /** Reading backwards is exact if a count made afterwards agrees, and pays in the second half of the order. */
  | 'from-the-end'
  /** Following a related table's index is exact if no row of the page lacks a related row, and pays if many match. */
  | 'related-sort'
  /** Searching only the first rows of the order is exact if they fill the page, and pays for a common word. */
  | 'first-rows'
  /** Asking one column's index for its matches is always exact, and pays for a rare word. */
  | 'column-index'
  /** Searching an index's values is exact if none may hide another spelling that matches, and pays for a status. */
  | 'few-values'
  /** Finding the related rows first is exact if their keys can be written back, and pays if they are few. */
  | 'related-keys'
  /** One pass over the columns without an index is always exact, and pays for a rare word. */
  | 'scan'
  /** Following the order until a condition fills the page is always exact, and pays if many rows meet it. */
  | 'common-condition'
  /** Sorting the rows that other plans have listed is exact if they include the page's, and pays if they are few. */
  | 'listed-rows'
  /** Adding up by the table's own columns first is exact if they decide the group, and pays if groups have many rows. */
  | 'subtotals'
  /** Grouping only the rows of the first values is exact if they fill the page, and pays if there are many groups. */
  | 'first-groups';
