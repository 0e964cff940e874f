import type { EntityField } from '../../../definition/entity-schema.js';
import type { Direction } from '../../../query/query.js';
import { type Bind, Dialect, type DriverError, type Failure, type TextPattern } from './dialect.js';
import { isAscii, likeOf, regexOf } from './patterns.js';

const FAILURES: [Failure, number[]][] = [
  ['unique', [1062, 1586]],
  ['foreign-key', [1216, 1217, 1451, 1452]],
  ['not-null', [1048, 1364]],
  ['check', [3819, 4025]],
  ['bad-value', [1264, 1265, 1267, 1270, 1271, 1292, 1366, 1406, 1525, 3140, 3988]],
  ['conflict', [1020, 1205, 1213]],
];

export class MysqlDialect extends Dialect {
  /**
   * `LIKE` in a collation that ignores case and accents is fast, and for plain ASCII it agrees with the other engines.
   * For anything else it only narrows the rows, and a regular expression decides.
   */
  matchText(text: string, pattern: TextPattern, bind: Bind): string {
    const plain = (folded: string): boolean => isAscii(folded) && folded !== "'" && folded !== '"';
    const unicode = `CONVERT(${text} USING utf8mb4)`;
    const like = `${unicode} COLLATE utf8mb4_general_ci LIKE ${bind(likeOf(pattern, plain))} ESCAPE '!'`;
    if (pattern.ignoresAccents && pattern.atoms.every(([folded]) => plain(folded!))) return like;
    return `(${like} AND ${unicode} COLLATE utf8mb4_bin REGEXP ${bind(regexOf(pattern, '\\z'))})`;
  }

  classify({ errno = 0 }: DriverError): Failure | undefined {
    return FAILURES.find(([, numbers]) => numbers.includes(errno))?.[0];
  }

  override asText(sql: string): string {
    return `CAST(${sql} AS CHAR)`;
  }

  override concat(parts: readonly string[]): string {
    return `CONCAT(${parts.join(', ')})`;
  }

  override number(literal: string, field: EntityField): string {
    return field.storage === 'float' && field.column?.type === 'float' ? `CAST(${literal} AS FLOAT)` : literal;
  }

  override orderTerm(sql: string, direction: Direction, nulls: 'first' | 'last' | undefined): string {
    const term = super.orderTerm(sql, direction, undefined);
    const natural = direction === 'asc' ? 'first' : 'last';
    return (nulls ?? natural) === natural ? term : `(${sql} IS NULL) ${direction.toUpperCase()}, ${term}`;
  }
}
