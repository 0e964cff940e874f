// A column such as a status has so few values that its index can list them all, and a search need only look at those.
import type { EntityField } from '../../../definition/entity-schema.js';
import type { TextSearch } from '../../../query/conditions.js';
import { fold } from '../../../query/folding.js';
import type { Access } from '../access.js';
import { patternOf } from '../sql/predicate.js';
import { FALSE, ROOT } from '../sql/sql.js';
import { THRESHOLDS } from './thresholds.js';

/**
 * Text in ASCII and the everyday Latin, Greek, Cyrillic and Chinese letters. The question mark is left out, since a
 * narrow connection puts it in place of any character that it lacks.
 */
const EVERYDAY_TEXT = /^[ ->@-~\u00c0-\u017f\u0386-\u03ce\u0400-\u045f\u4e00-\u9fa5]*$/;
const PLAIN_LETTER = /[a-z\dα-ωа-я\u4e00-\u9fa5]/g;

/**
 * Whether any text that a language-neutral collation calls equal to this everyday value could hold the term. Such a
 * text has the same plain letters in the same order, except that "ß" may stand for a single "s".
 */
function mayHold(value: string, term: string): boolean {
  const letters = fold(term, true).match(PLAIN_LETTER) ?? [];
  const folded = fold(value, true);
  let next = 0;
  return [...letters.join('').replace(/s+/g, 's')].every((letter) => (next = folded.indexOf(letter, next) + 1) > 0);
}

/**
 * A condition on the column's values that every match meets; `undefined` if they are too many, or cannot be judged.
 * The index gives one spelling for all that the collation calls equal, and the others may match where that one does not.
 */
export async function amongFewValues(
  { sql, schema, session }: Access,
  field: EntityField,
  search: TextSearch,
  within: string,
): Promise<string | undefined> {
  const { dialect } = sql;
  const equates = sql.realColumn(field)?.equates ?? (dialect.hasCharsets ? 'unknown' : 'same');
  if (equates === 'unknown') return undefined;
  const name = field.column!.databaseName;
  const column = sql.column(ROOT, name);
  const values = dialect.distinctValues(sql.table(schema.metadata, ROOT), column, within, THRESHOLDS.fewValues + 1);
  // Even where only the same texts are equal, SQLite may ignore case and any engine the spaces at the end.
  const holds = dialect.matchText(column, patternOf('contains', search.value.trim(), true), sql.bind) ?? FALSE;
  const from = `(SELECT c0 AS ${sql.name(name)} FROM (${values}) few) ${ROOT}`;
  const text = `SELECT ${column} AS c0, CASE WHEN ${holds} THEN 1 ELSE 0 END AS c1 FROM ${from}`;
  const rows = await sql.run(session, text, 'few-values plan');
  if (rows.length > THRESHOLDS.fewValues) return undefined;

  const open = rows.filter(({ c0 }) => c0 !== null && !search.except.includes(c0 as string));
  if (equates === 'alike' && !open.every(({ c0 }) => EVERYDAY_TEXT.test(c0 as string))) return undefined;
  const matching = open.filter(({ c0, c1 }) =>
    equates === 'alike' ? mayHold(c0 as string, search.value) : Number(c1) === 1,
  );
  return matching.length === 0 ? FALSE : `${column} IN (${matching.map(({ c0 }) => sql.bind(c0)).join(', ')})`;
}
