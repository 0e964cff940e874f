// Random queries, and a naive account of what they should return.
import fc from 'fast-check';
import { code, price, text } from './world.js';

type Row = Record<string, any>;

const TEXTS = ['name', 'maker', 'group', 'sellers'];
const NUMBERS = ['size', 'price', 'bay', 'spare', 'weights', 'partCount'];
const digit = fc.integer({ min: 0, max: 4 }).map(String);

const rule = (keys: string[], conditions: string[], value: fc.Arbitrary<string>, count = 1) =>
  fc.record({
    origData: fc.constantFrom(...keys),
    condition: fc.constantFrom(...conditions),
    value: fc.array(value, { minLength: count, maxLength: count }),
  });
const day = fc.constantFrom('2024-03-01', '2024-03-02', '2024-03-03');

const rules = fc.oneof(
  rule(TEXTS, ['=', '!=', 'contains', '!contains', 'starts', '!starts', 'ends', '!ends'], fc.oneof(text(1, 2), code)),
  rule(NUMBERS, ['=', '!=', '<', '<=', '>', '>='], fc.oneof(digit, price)),
  rule(NUMBERS, ['between', '!between'], digit, 2),
  rule(['at'], ['=', '!=', '<', '>'], day),
  rule(['at'], ['between', '!between'], day, 2),
  rule(['open'], ['=', '!='], fc.constantFrom('true', 'false')),
  rule([...TEXTS, ...NUMBERS, 'at'], ['null', '!null'], digit, 0),
);

const group = (member: fc.Arbitrary<any>) =>
  fc.record({ logic: fc.constantFrom('AND', 'OR'), criteria: fc.array(member, { minLength: 1, maxLength: 3 }) });

export const orders = (...more: string[]) =>
  fc.uniqueArray(
    fc.tuple(
      fc.constantFrom('id', 'open', 'at', 'grade', 'maker', 'group', 'sellers', ...NUMBERS, ...more),
      fc.constantFrom('asc', 'desc'),
    ),
    {
      maxLength: 3,
      selector: ([key]) => key,
    },
  );

export const queries = fc.record({
  words: fc.array(fc.tuple(fc.boolean(), fc.oneof(text(1, 2), code, digit)), { maxLength: 2 }),
  searchBuilder: fc.option(group(fc.oneof(rules, rules, group(rules))), { freq: 3, nil: undefined }),
  order: orders(),
  heavy: fc.boolean(),
});

export type Query = typeof queries extends fc.Arbitrary<infer T> ? T : never;

export function requestOf({ words, searchBuilder, order, heavy }: Query) {
  const search = words.map(([excluded, word]) => `${excluded ? '!' : ''}"${word}"`).join(' ');
  return { search, searchBuilder, sort: order.map((sort) => sort.join('.')).join(), ...(heavy && { heavy: 1 }) };
}

const plain = (value: string) => value.normalize('NFD').replace(/\p{M}/gu, '').replaceAll('’', "'").toLowerCase();

function valuesOf(row: Row, key: string): any[] {
  const values = [row[key] ?? []].flat().map((value) => value.label ?? value);
  return key === 'price' ? values.map(Number) : values;
}

function holds(row: Row, item: any): boolean {
  if (item.criteria) {
    // Comparisons on one list, and nothing else in the group, are one range.
    const keys = new Set(item.criteria.map(rangeKey));
    if (item.logic === 'AND' && keys.size === 1 && keys.has('weights')) {
      return row.weights.some((weight: number) =>
        item.criteria.every((member: any) => holds({ weights: [weight] }, member)),
      );
    }
    return item.criteria[item.logic === 'OR' ? 'some' : 'every']((member: any) => holds(row, member));
  }
  const { origData: key, condition } = item;
  if (condition.startsWith('!')) return !holds(row, { ...item, condition: condition.slice(1) });
  if (condition === 'null') return valuesOf(row, key).every((value) => value === '');
  const read = (value: any) =>
    TEXTS.includes(key)
      ? plain(value)
      : key === 'at'
        ? value.slice(0, 10)
        : key === 'open'
          ? String(value)
          : Number(value);
  const [term, upper] = item.value.map(read);
  return valuesOf(row, key)
    .map(read)
    .some((value) => {
      if (condition === 'contains') return value.includes(term);
      if (condition === 'starts') return value.startsWith(term);
      if (condition === 'ends') return value.endsWith(term);
      return {
        '=': value === term,
        '<': value < term,
        '<=': value <= term,
        '>': value > term,
        '>=': value >= term,
        between: value >= term && value <= upper,
      }[condition as '='];
    });
}

function rangeKey(item: any): string | undefined {
  if (!item.criteria) return /^([<>]|between)/.test(item.condition) ? item.origData : undefined;
  const keys = new Set<string | undefined>(item.criteria.map(rangeKey));
  return keys.size === 1 && (item.logic === 'AND' || item.criteria.length === 1) ? [...keys][0] : undefined;
}

function finds(row: Row, word: string): boolean {
  const inText = TEXTS.some((key) => valuesOf(row, key).some((value) => plain(value).includes(plain(word))));
  return inText || (/^\d$/.test(word) && ['id', ...NUMBERS].some((key) => valuesOf(row, key).includes(Number(word))));
}

const NULLS_FIRST = ['price', 'maker', 'spare', 'weights'];

function compare(order: [string, string][], left: Row, right: Row): number {
  for (const [key, direction] of [...order, ['id', order.at(-1)?.[1] ?? 'asc']]) {
    const sign = direction === 'asc' ? 1 : -1;
    const rank = (value: any) => (key === 'grade' ? 'zam'.indexOf(value) : value);
    const inOrder = (a: any, b: any) => sign * (Number(rank(a) > rank(b)) - Number(rank(a) < rank(b)));
    const [a, b] = [left, right].map((row) => valuesOf(row, key!).sort(inOrder)[0]);
    const missing = (Number(a === undefined) - Number(b === undefined)) * (NULLS_FIRST.includes(key!) ? -1 : 1);
    if (missing || inOrder(a, b)) return missing || inOrder(a, b);
  }
  return 0;
}

export function expected(rows: Row[], { words, searchBuilder, order, heavy }: Query) {
  const inScope = rows.filter((row) => !heavy || row.weights.some((weight: number) => weight > 1));
  const matching = inScope
    .filter((row) => words.every(([excluded, word]) => finds(row, word) !== excluded))
    .filter((row) => !searchBuilder || holds(row, searchBuilder));
  return { total: inScope.length, rows: matching.sort((a, b) => compare(order, a, b)) };
}
