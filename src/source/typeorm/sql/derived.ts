// Writes the SQL of our own computed fields: a value inside JSON, a label of several parts, and cents as whole units.
import { isToMany } from '../../../definition/entity-path.js';
import type { EntityField, FieldWriter } from '../../../definition/entity-schema.js';
import { minorDigits, OTHER_MINOR_DIGITS, USUAL_MINOR_DIGITS } from '../../../support/currencies.js';
import { shiftDecimal } from '../../../support/decimal.js';
import { relatedRows } from './joins.js';
import { allOf, type Sql, tuple } from './sql.js';

/** Writes a field on the row that its hops lead to. */
type Operand = (part: EntityField, alias: string) => string;

const worthOf = (digits: number): string => shiftDecimal('1', digits);

export function fieldWriter(sql: Sql, valueOf: Operand, textOf: Operand): FieldWriter {
  const reached = (operand: Operand, part: EntityField, alias: string): string => {
    if (part.hops.length === 0 || part.aggregate) return operand(part, alias);
    const { from, where, last } = relatedRows(sql, part.hops, alias, part.throughDeleted);
    return `(SELECT ${operand(part, last)} FROM ${from} WHERE ${where})`;
  };
  // A column that the entity takes for text may be a number or a uuid, which this makes text on every engine.
  const joinable: Operand = (part, alias) => sql.dialect.concat([textOf(part, alias), "''"]);
  return {
    wholeUnits(alias, amount, currency) {
      if (typeof currency !== 'object') return `${valueOf(amount, alias)} * ${worthOf(minorDigits(currency))}`;
      const code = `UPPER(${reached(textOf, currency, alias)})`;
      const others = [...OTHER_MINOR_DIGITS].map(
        ([digits, codes]) => `WHEN ${code} IN ('${codes.join("', '")}') THEN ${worthOf(digits)}`,
      );
      return `${reached(valueOf, amount, alias)} * CASE ${others.join(' ')} ELSE ${worthOf(USUAL_MINOR_DIGITS)} END`;
    },

    insideJson: (alias, column, path, type) =>
      sql.dialect.insideJson(sql.column(alias, column.databaseName), path, type, sql.bind),

    label(alias, { id, hops }, parts) {
      const scope = sql.labelScopes.get(id);
      const partOf = parts.length > 1 ? joinable : textOf;
      const texts = parts.map((part) => {
        const beyond = part.hops.slice(hops.length);
        if (beyond.length === 0) return partOf(part, alias);
        const { from, where, last } = relatedRows(sql, beyond, alias);
        const entity = beyond.at(-1)!.inverseEntityMetadata;
        const key = entity.primaryColumns.map(({ databaseName }) => sql.column(last, databaseName));
        const narrowed = scope?.entity === entity && beyond.some(isToMany) ? [`${tuple(key)} IN (${scope.keys})`] : [];
        return `(SELECT ${partOf(part, last)} FROM ${from} WHERE ${allOf([where, ...narrowed])} ORDER BY ${key.join(', ')} LIMIT 1)`;
      });
      return texts.length === 1
        ? texts[0]!
        : `NULLIF(${sql.dialect.withSpaces(texts.map((text) => `NULLIF(${text}, '')`))}, '')`;
    },
  };
}
