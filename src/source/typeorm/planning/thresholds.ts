/** Where one plan gives way to another. Each was measured on ten million rows; tests lower them to reach every plan. */
export const THRESHOLDS = {
  /** Up to this many rows, reading and sorting them all is as quick as any plan. */
  fewRows: 5000,
  /** The most keys of related rows that are written into a statement. */
  relatedKeys: 2000,
  /** The most distinct values of a column that are looked through instead of its rows. */
  fewValues: 50,
  /** The first rows of the order are tried for a search: so many for each row that is wanted, and so many at most. */
  triedPerRow: 16,
  mostTried: 3000,
  /** A term is common if this many of a table's first rows hold it: of few where an index can find it, else of many. */
  commonHits: 5,
  indexedSample: 500,
  scannedSample: 20_000,
  /** Up to this offset, skipping rows costs less than counting them. */
  nearTheStart: 5000,
  /** A page is read from the start once the count has changed this often while it was read from the end. */
  triesFromTheEnd: 2,
};
