/** Where one plan gives way to another. They change the time that an answer takes, so tests may lower them. */
export const THRESHOLDS = {
  /** Up to this many rows, reading and sorting them all is as quick as any plan. */
  fewRows: 5000,
  /** A page of up to this many rows is read with its keys. A longer one would sort too many cells. */
  wholePage: 1001,
  /** A statement lists at most this many key values, which is under SQLite's limit on parameters. */
  listedValues: 25_000,
  /** A statement lists at most this many keys of related rows. */
  relatedKeys: 2000,
  /** Up to this many distinct values of a column are searched instead of its rows. */
  fewValues: 50,
  /** A search first tries this many of the order's first rows for each row that is wanted. */
  triedPerRow: 16,
  /** It tries more while that looks promising, up to this many. */
  mostTried: 3000,
  /** At most this many words of a search are looked up, since each may cost a scan. */
  wordsTried: 2,
  /** A word is common if this many rows of a sample hold it. */
  commonHits: 5,
  /** The sample has this many rows where an index can find the word. */
  indexedSample: 500,
  /** It has this many where the alternative is a scan. */
  scannedSample: 20_000,
  /** The first groups are looked for among at most this many rows of an index. */
  mostGrouped: 500_000,
  /** They are looked for among the first related rows only if there are this many times as many. */
  relatedPerTried: 8,
  /** One statement tells this many periods apart. */
  periodsAtOnce: 500,
  /** A computed date is written out again for each period, so its statements take only this many. */
  computedPeriodsAtOnce: 60,
  /** Up to this offset, skipping rows costs less than counting them. */
  nearTheStart: 5000,
  /** A page is read from the start once the count has changed this often while it was read from the end. */
  triesFromTheEnd: 2,
};
