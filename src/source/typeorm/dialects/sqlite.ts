import { type Bind, Dialect, type DriverError, type Failure, type TextPattern } from './dialect.js';
import { isAscii, likeOf } from './patterns.js';

const FAILURES: [Failure, RegExp][] = [
  ['unique', /UNIQUE constraint failed/],
  ['foreign-key', /FOREIGN KEY constraint failed/],
  ['not-null', /NOT NULL constraint failed/],
  ['check', /CHECK constraint failed/],
  ['bad-value', /datatype mismatch|pattern too complex|too many SQL variables|tree is too large/],
];

function globOf({ atoms, atStart, atEnd }: TextPattern): string {
  const body = atoms.map((variants) =>
    variants.length > 1 ? `[${variants.join('')}]` : variants[0]!.replace(/[*?[]/, '[$&]'),
  );
  return `${atStart ? '' : '*'}${body.join('')}${atEnd ? '' : '*'}`;
}

export class SqliteDialect extends Dialect {
  override readonly singleConnection = true;
  override readonly roundsBigints = true;
  override readonly lockClause = '';
  override readonly snapshotIsolation = undefined;

  /** `LIKE` folds only ASCII, and `GLOB` with long classes is slow: each gets the rows that it suits. */
  matchText(text: string, pattern: TextPattern, bind: Bind): string {
    const glob = `(LENGTH(${text}) < LENGTH(CAST(${text} AS BLOB)) AND ${text} GLOB ${bind(globOf(pattern))})`;
    if (!pattern.atoms.every(([folded]) => isAscii(folded!))) return glob;
    return `(${text} LIKE ${bind(likeOf(pattern))} ESCAPE '!' OR ${glob})`;
  }

  classify({ message }: DriverError): Failure | undefined {
    return FAILURES.find(([, pattern]) => pattern.test(message))?.[0];
  }

  /** Instants are text, with or without milliseconds. A bound without `.000` sorts before both spellings. */
  override instant(date: Date): string {
    return date
      .toISOString()
      .replace('T', ' ')
      .replace(/(\.000)?Z$/, '');
  }

  override enumOrder(sql: string, values: readonly string[], bind: Bind): string {
    return `CASE ${sql} ${values.map((value, index) => `WHEN ${bind(value)} THEN ${index}`).join(' ')} END`;
  }
}
