// Writes one condition on one value that the statement has already reached.
import type { EntityField } from '../../../definition/entity-schema.js';
import { untransformed } from '../../../definition/entity-value.js';
import { hasOffset } from '../../../definition/storage.js';
import { isNumeric } from '../../../query/field.js';
import { spellingOf } from '../../../query/folding.js';
import type { Comparison, FieldCondition, TextMatch } from '../../../query/query.js';
import { isScalar } from '../../../support/objects.js';
import type { Scalar } from '../../../wire/values.js';
import type { TextPattern } from '../dialects/dialect.js';
import { escapeLike, isAscii, NUMBER, rewritten } from '../dialects/patterns.js';
import { literal, tryStoredValue } from './literal.js';
import { textOperand } from './operand.js';
import { anyOf, FALSE, type Sql } from './sql.js';

const SIGNS: Record<Comparison, string> = { eq: '=', lt: '<', lte: '<=', gt: '>', gte: '>=' };

/** Tells which way a transformer that rounds, as one that stores cents does, moves this number: -1, 0 or 1. */
function roundingOf(field: EntityField, value: Scalar): number {
  if (!field.column?.transformer || field.aggregate === 'count' || !isNumeric(field.type)) return 0;
  const stored = tryStoredValue(field, value);
  const moved = isScalar(stored) ? Number(untransformed(field.column, stored)) - Number(value) : 0;
  // Dividing may be off in the last digit.
  return Math.abs(moved) > Math.abs(Number(value)) * 1e-14 ? Math.sign(moved) : 0;
}

function isOneOf(sql: Sql, field: EntityField, operand: string, values: readonly Scalar[]): string {
  if (field.list) {
    const held = values.map(String).filter((value) => sql.textLiteral(field, value) !== undefined);
    return anyOf(
      held.map((value) =>
        sql.dialect.listHas(operand, field, value, (text) => sql.textLiteral(field, text as string)!),
      ),
    );
  }
  // Any number but 0 is shown as yes.
  if (
    field.type === 'boolean' &&
    !field.column?.transformer &&
    (field.storage === 'integer' || (field.storage === 'boolean' && !sql.dialect.hasBooleans))
  ) {
    return anyOf([...new Set(values)].map((value) => `${operand} ${value ? '<>' : '='} 0`));
  }
  const literals = values.flatMap((value) => (roundingOf(field, value) === 0 && literal(sql, field, value)) || []);
  if (literals.length === 0) return FALSE;
  const shown = literals.flatMap((one) => sql.dialect.isShownAs(operand, one, field) ?? []);
  if (shown.length > 0) return anyOf(shown);
  const left = ['json', 'opaque', 'text'].includes(field.storage) ? textOperand(sql, field, operand) : operand;
  if (literals.length > 1) return `${left} IN (${literals.join(', ')})`;
  const only = literals[0]!;
  // To look up one number in an index, MariaDB rounds it to the column's digits, and so finds 0 for 0.1.
  const mayBeRounded = NUMBER.test(only) && /[.e]/.test(only) && !field.expression && !field.aggregate;
  return mayBeRounded ? `(${left} >= ${only} AND ${left} <= ${only})` : `${left} = ${only}`;
}

/** Where instants are text, some may be a bare day, which means its start but sorts before every spelling of that. */
function asBareDay(sql: Sql, field: EntityField, operator: Comparison, value: Scalar): string | undefined {
  const isText = field.isInsideJson ?? (field.storage === 'instant' && sql.dialect.keepsInstantsAsText);
  if (!isText || field.type !== 'instant' || (operator !== 'gte' && operator !== 'lt')) return undefined;
  const [day, time] = String(value).split('T');
  return time === '00:00:00.000Z' && !field.column?.transformer ? sql.bind(day) : undefined;
}

export function compare(sql: Sql, field: EntityField, operand: string, operator: Comparison, value: Scalar): string {
  if (operator === 'eq') return isOneOf(sql, field, operand, [value]);
  // Engines disagree on the order of uuids and enums, and JSON has none; they agree on text.
  if (['uuid', 'enum', 'json', 'opaque'].includes(field.storage)) {
    return `${textOperand(sql, field, operand)} ${SIGNS[operator]} ${sql.textLiteral(field, String(value)) ?? 'NULL'}`;
  }
  const right = asBareDay(sql, field, operator, value) ?? literal(sql, field, value);
  const rounding = roundingOf(field, value);
  const above = operator === 'gt' || operator === 'gte';
  const sign = rounding === 0 ? SIGNS[operator] : `${above ? '>' : '<'}${above === rounding > 0 ? '=' : ''}`;
  return right === undefined ? FALSE : `${operand} ${sign} ${right}`;
}

interface TextTerms extends Pick<TextPattern, 'indexes' | 'isUtf8'> {
  readonly ignoresAccents: boolean;
}

export function patternOf(match: TextMatch, term: string, ignoresAccents: boolean): TextPattern {
  const [atStart, atEnd] = [match !== 'contains' && match !== 'ends', match === 'ends' || match === 'equals'];
  return { ...spellingOf(term, ignoresAccents), atStart, atEnd };
}

const HALVED_ESCAPES = [
  [String.raw`\\\\`, String.raw`\u005c\u005c`],
  [String.raw`\\u0000`, ''],
  [String.raw`\\u`, String.raw`\u`],
  [String.raw`\\/`, '/'],
] as const;

/** Searches JSON as the page shows it, with escaped letters decoded and without spaces between its parts. */
function matchJson(sql: Sql, stored: string, match: TextMatch, term: string, { ignoresAccents }: TextTerms): string {
  const { dialect, bind } = sql;
  // As the content of a string, the document's own escapes are doubled. Halving some has the engine decode them.
  const decoded = dialect.unquoteJson(rewritten(dialect.quoteJson(stored), HALVED_ESCAPES, bind));
  const shown = `CASE WHEN REPLACE(${stored}, ${bind('\\')}, '') = ${stored} THEN ${stored} ELSE ${decoded} END`;
  const spansParts = /":|,\S|^[[{]/.test(term);
  const blanks = [' ', '\n'].map((blank) => [blank, ''] as const);
  const [text, wanted] = spansParts ? [rewritten(shown, blanks, bind), term.replaceAll(' ', '')] : [shown, term];
  return dialect.matchText(text, patternOf(match, wanted, ignoresAccents), bind) ?? FALSE;
}

function matchText(
  sql: Sql,
  field: EntityField,
  operand: string,
  match: TextMatch,
  term: string,
  how: TextTerms,
): string {
  const text = textOperand(sql, field, operand);
  if (field.type === 'json') return matchJson(sql, text, match, term, how);
  if (match === 'prefix' && !field.list) {
    const like = sql.textLiteral(field, `${escapeLike(term)}%`);
    return like ? sql.dialect.matchPrefix(text, like, isAscii(term)) : FALSE;
  }
  const pattern = { ...patternOf(match, term, how.ignoresAccents), indexes: how.indexes, isUtf8: how.isUtf8 };
  if (field.list) {
    // Between commas, each element has a start and an end of its own.
    const element = `${pattern.atStart ? ',' : ''}${term}${pattern.atEnd ? ',' : ''}`;
    const inList = patternOf('contains', element, how.ignoresAccents);
    return sql.dialect.matchText(sql.dialect.concat(["','", text, "','"]), inList, sql.bind) ?? FALSE;
  }
  const like = (): string => sql.dialect.matchText(text, pattern, sql.bind) ?? FALSE;
  if (!field.column?.transformer) return like();
  // What a transformer stores may look nothing like the text, but the whole value can still be found.
  return anyOf([field.storage === 'binary' ? FALSE : like(), isOneOf(sql, field, operand, [term])]);
}

export function predicate(
  sql: Sql,
  field: EntityField,
  operand: string,
  condition: FieldCondition,
  how: TextTerms,
): string {
  // A time is shown with its offset beside it, so it is compared without that offset.
  if (hasOffset(field.column)) operand = `CAST(${operand} AS time)`;
  switch (condition.kind) {
    case 'present':
      return field.list || field.storage === 'text'
        ? sql.dialect.isFilled(textOperand(sql, field, operand))
        : `${operand} IS NOT NULL`;
    case 'in':
      return isOneOf(sql, field, operand, condition.values);
    case 'compare':
      return compare(sql, field, operand, condition.operator, condition.value);
    case 'text':
      return matchText(sql, field, operand, condition.match, condition.value, how);
  }
}
