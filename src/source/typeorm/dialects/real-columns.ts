// Finds out what a table's columns are in the database. A migration may have made them other than the entity says.
import type { Storage } from '../../../definition/storage.js';
import type { Dictionary } from '../../../support/objects.js';

/** Describes the character set of a column that may not hold every character. */
export interface Charset {
  readonly name: string;
  readonly collation: string;
}

export interface RealColumn {
  /** This is absent for a type that can be compared with any text. */
  readonly storage?: Extract<Storage, 'text' | 'bigint' | 'uuid' | 'enum' | 'opaque'>;
  /** Lists all that an enum or a set can hold, in its order. */
  readonly members?: readonly string[];
  readonly isNullable: boolean;
  readonly charset?: Charset;
  /**
   * Says which texts the column calls equal: only the `same`; those `alike` in any language, such as "a" and "Á";
   * or those of `unknown` rules, such as the Swedish "ü" and "y".
   */
  readonly equates: 'same' | 'alike' | 'unknown';
}

/** Holds a statement that lists a table's columns, and the way to read each of its rows. */
export interface ColumnListing {
  readonly statement: string;
  readonly read: (row: Dictionary) => [name: string, column: RealColumn];
}

const LANGUAGE_NEUTRAL = /_bin$|^(ascii|utf8(mb[34])?)_(general_ci|unicode(_520)?_ci|(0900|uca1400)_a[is]_c[is])$/;

/** The server writes a question mark for a character that it cannot show, so such a list is not trusted. */
function mysqlMembers(type: string): string[] | undefined {
  if (!/^(enum|set)\([^?\\]*$/.test(type)) return undefined;
  return Array.from(type.matchAll(/'((?:[^']|'')*)'/g), ([, member]) => member!.replaceAll("''", "'"));
}

export function mysqlColumns(path: string): ColumnListing {
  return {
    statement: `SHOW FULL COLUMNS FROM ${path}`,
    read(row) {
      const type = String(row.Type);
      const collation = /^\w+_\w+$/.exec(String(row.Collation))?.[0];
      const text = type.startsWith('enum') ? 'enum' : 'text';
      const whole = /^(tiny|small|medium|big)?int\b/.test(type) ? 'bigint' : undefined;
      const isNarrow = collation !== undefined && !collation.startsWith('utf8mb4');
      return [
        String(row.Field),
        {
          storage: collation ? text : whole,
          members: mysqlMembers(type),
          isNullable: row.Null === 'YES',
          charset: isNarrow ? { name: collation.split('_')[0]!, collation } : undefined,
          equates: LANGUAGE_NEUTRAL.test(collation ?? '') ? 'alike' : 'unknown',
        },
      ];
    },
  };
}

function postgresStorage(category: string, type: string): RealColumn['storage'] {
  if (category === 'S') return 'text';
  if (category === 'E') return 'enum';
  if (type === 'uuid') return 'uuid';
  if (type === 'bytea') return undefined;
  return /^int[248]$/.test(type) ? 'bigint' : 'opaque';
}

/** `table` is a placeholder for the table's path. A domain counts as the type that it is made from. */
export function postgresColumns(table: string): ColumnListing {
  const members = `SELECT CAST(enumlabel AS text) FROM pg_enum WHERE enumtypid IN (base.oid, base.typelem) ORDER BY enumsortorder`;
  return {
    statement:
      `SELECT attname, attnotnull, base.typname, base.typcategory, collisdeterministic, ARRAY(${members}) AS members` +
      ' FROM pg_attribute JOIN pg_type own ON own.oid = atttypid' +
      ' JOIN pg_type base ON base.oid = COALESCE(NULLIF(own.typbasetype, 0), own.oid)' +
      ' LEFT JOIN pg_collation ON pg_collation.oid = attcollation' +
      ` WHERE attrelid = to_regclass(${table}) AND attnum > 0`,
    read(row) {
      const labels = row.members as string[];
      const byType = row.typname === 'citext' ? 'alike' : 'same';
      return [
        row.attname as string,
        {
          storage: postgresStorage(row.typcategory as string, row.typname as string),
          members: labels.length > 0 ? labels : undefined,
          isNullable: !row.attnotnull,
          equates: row.collisdeterministic === false ? 'unknown' : byType,
        },
      ];
    },
  };
}
