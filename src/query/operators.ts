// Every request spelling is translated into these operators.
import { and, not, or } from './conditions.js';
import type { Field, SearchTarget } from './field.js';
import type { Comparison, Condition, TextMatch } from './query.js';
import { compareTerm, equalsAny, matchTerm, type TermReading } from './terms.js';

export type Operator = Exclude<Comparison, 'eq'> | TextMatch | 'in' | 'between' | 'present';

/** A test is an operator, or its opposite. */
export type Test = Operator | `!${Operator}`;

export function applyTest(target: SearchTarget, test: Test, terms: readonly string[], reading: TermReading): Condition {
  if (test.startsWith('!')) return not(applyTest(target, test.slice(1) as Operator, terms, reading));
  const operator = test as Operator;
  const [term = '', upper = ''] = terms;
  const onAny = (condition: (field: Field) => Condition, fields = target.searchFields): Condition =>
    or(fields.map(condition));

  switch (operator) {
    case 'present':
      return onAny((field) => ({ kind: 'present', field: field.id }), target.idField && [target.idField]);
    case 'in':
      return onAny((field) => equalsAny(field, terms, reading), [...target.searchFields, target.idField ?? []].flat());
    case 'between':
      return onAny((field) =>
        and([compareTerm(field, 'gte', term, reading), compareTerm(field, 'lte', upper, reading)]),
      );
    case 'lt':
    case 'lte':
    case 'gt':
    case 'gte':
      return onAny((field) => compareTerm(field, operator, term, reading));
    default:
      return onAny((field) => matchTerm(field, operator, term, reading));
  }
}
