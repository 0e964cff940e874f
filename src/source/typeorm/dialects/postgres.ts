import type { EntityField } from '../../../definition/entity-schema.js';
import { typeName } from '../../../definition/storage.js';
import { type Bind, Dialect, type DriverError, type Failure, type TextPattern } from './dialect.js';
import { regexOf } from './patterns.js';

const FAILURES: Record<string, Failure> = {
  '23505': 'unique',
  '23P01': 'unique',
  '23503': 'foreign-key',
  '23001': 'foreign-key',
  '23502': 'not-null',
  '23514': 'check',
  '40001': 'conflict',
  '40P01': 'conflict',
};

export class PostgresDialect extends Dialect {
  override readonly prefersExists = true;

  matchText(text: string, pattern: TextPattern, bind: Bind): string {
    return `${text} ~ ${bind(regexOf(pattern, '$'))}`;
  }

  classify({ code = '' }: DriverError): Failure | undefined {
    // Class 22 is "data exception"; a division by zero in it is the declaration's doing.
    return FAILURES[code] ?? (code.startsWith('22') && code !== '22012' ? 'bad-value' : undefined);
  }

  override readable(sql: string, field: EntityField): string {
    return field.column?.type === 'money' && !field.list ? `CAST(${sql} AS numeric)` : sql;
  }

  override listText(sql: string, field: EntityField): string {
    return field.column?.isArray ? `array_to_string(${sql}, ',')` : sql;
  }

  override listHas(sql: string, field: EntityField, element: string, bind: Bind): string {
    return `${bind(element)} = ANY(${field.column?.isArray ? `CAST(${sql} AS text[])` : `string_to_array(${sql}, ',')`})`;
  }

  override number(literal: string, field: EntityField): string {
    return field.column && /^(real|float4)$/.test(typeName(field.column)) ? `CAST(${literal} AS real)` : literal;
  }
}
