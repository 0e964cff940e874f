import type { Column, DeclaredFilter, TableDefinition } from '../definition/definition.js';
import { ALWAYS } from '../query/conditions.js';
import type { Field, Reading, SearchTarget } from '../query/field.js';
import { applyTest, type Test } from '../query/operators.js';
import type { Condition, Direction, Sort } from '../query/query.js';
import { searchColumn, searchWords, splitWords, type Word } from '../query/search.js';
import type { TermReading } from '../query/terms.js';
import { badRequest, quoted } from '../support/errors.js';
import { coded, type Message } from '../support/message.js';

/** This is the part of a table that one caller may see. Parsers know nothing else, so a hidden column is an unknown one. */
export interface VisibleTable {
  readonly table: TableDefinition;
  readonly columns: readonly Column[];
  readonly filters: readonly DeclaredFilter[];
  readonly reading: Reading;
}

/** A request may name a column, or one part of it such as `department.label`. */
export interface NamedColumn {
  readonly column: Column;
  readonly target: SearchTarget;
  /** These steps lead from the cell to the part. */
  readonly part: readonly string[];
}

export function sortsOf(column: Column, direction: Direction): Sort[] {
  return column.orderFields.map((field) => ({ field: field.id, direction, nulls: column.options.nulls }));
}

const TYPED_LIMITS = {
  listLength: 'manyValues',
  searchLength: 'longSearch',
  conditions: 'manyWords',
  searchWords: 'manySearchWords',
} as const;

/** The parsers of all spellings share one reader for a request. It finds columns, enforces limits and gathers warnings. */
export class QueryReader {
  readonly warnings: Message[] = [];
  private conditions = 0;

  constructor(readonly visible: VisibleTable) {}

  find(name: string): NamedColumn | undefined {
    const { columns } = this.visible;
    const exact = columns.find(({ key }) => key === name);
    if (exact) return { column: exact, target: exact, part: [] };

    const parent = columns.find(({ key }) => name.startsWith(`${key}.`));
    const part = name.slice((parent?.key.length ?? 0) + 1).split('.');
    const only = (column: Column, field: Field | undefined): SearchTarget => ({
      searchFields: field && column.searchFields.length > 0 ? [field] : [],
    });
    if (parent?.relatedKey && part.length === 1 && (part[0] === 'id' || part[0] === 'label')) {
      return { column: parent, target: only(parent, part[0] === 'id' ? parent.idField : parent.field), part };
    }
    if (parent?.field?.type === 'json') return { column: parent, target: parent, part };

    const byPath = columns.find(({ field, kind }) => field?.id === name && kind !== 'template');
    return byPath && { column: byPath, target: byPath, part: byPath.relatedKey ? ['label'] : [] };
  }

  /** A filter that cannot be applied is refused: dropping it would show more rows than were asked for. */
  searchable(found: NamedColumn | undefined, name: string): SearchTarget {
    if (!found) throw badRequest(coded('noColumn', { text: quoted(name) }));
    if (found.target.searchFields.length === 0) throw badRequest(`The column ${quoted(name)} cannot be searched.`);
    return found.target;
  }

  sorts(found: NamedColumn | undefined, name: string, direction: string): Sort[] {
    const lower = direction.toLowerCase();
    if (lower !== 'asc' && lower !== 'desc') {
      throw badRequest(`The sort direction must be "asc" or "desc", not ${quoted(direction)}.`);
    }
    const sorts = found ? sortsOf(found.column, lower) : [];
    if (sorts.length === 0 && name !== '') this.warnings.push(coded('notSortable', { text: quoted(name) }));
    return sorts;
  }

  searchAcross(targets: readonly SearchTarget[], text: string): Condition {
    const words = this.words(text);
    if (words.length === 0) return ALWAYS;
    const fields = new Set(targets.flatMap((target) => target.searchFields));
    return searchWords([...fields], words, this.visible.reading);
  }

  searchBox(target: SearchTarget, text: string): Condition {
    return searchColumn(target, text, this.words(text), this.visible.reading);
  }

  test(target: SearchTarget, test: Test, terms: readonly string[], how?: Partial<TermReading>): Condition {
    this.admit(terms);
    return applyTest(target, test, terms, { ...this.visible.reading, ...how });
  }

  /** Counts one condition on these terms against the limits. */
  admit(terms: readonly string[], conditions = 1): void {
    this.checkTyped('listLength', terms.length);
    for (const term of terms) this.checkTyped('searchLength', term.length);
    this.checkTyped('conditions', (this.conditions += conditions));
  }

  /** Enforces a limit that a person can exceed by typing, so its message is translated. */
  checkTyped(limit: keyof typeof TYPED_LIMITS, amount: number): void {
    const max = this.visible.table.limits[limit];
    if (amount > max) throw badRequest(coded(TYPED_LIMITS[limit], { max }));
  }

  /** Enforces a limit that only a program can exceed, so its message stays English. */
  check(limit: keyof TableDefinition['limits'], amount: number, what: string): void {
    const most = this.visible.table.limits[limit];
    if (amount > most) throw badRequest(`Too many ${what}: the limit "${limit}" is ${most}.`);
  }

  private words(text: string): Word[] {
    this.admit([text], 0);
    const words = splitWords(text);
    this.checkTyped('searchWords', words.length);
    this.admit([], words.length);
    return words;
  }
}
