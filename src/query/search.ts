// Reads search boxes the way DataTables reads them in the browser.
import { ALWAYS, and, NEVER, not, or } from './conditions.js';
import { type Field, isNumeric, isTemporal, type Reading, type SearchTarget } from './field.js';
import { applyTest, type Operator } from './operators.js';
import type { Condition } from './query.js';
import { matchTerm, storedChoice, type TermReading } from './terms.js';

export interface Word {
  readonly text: string;
  readonly excluded: boolean;
}

// "4 de mayo de 2018, 2:30 p. m." is about the longest value that spaces split.
const LONGEST_RUN = 9;

const COMPARISONS: Record<string, Operator> = { '<': 'lt', '<=': 'lte', '>': 'gt', '>=': 'gte', '=': 'equals' };

export function splitWords(search: string): Word[] {
  const tokens: string[] = search.replace(/[“”]/g, '"').match(/!?"[^"]+"|\S+/g) ?? [];
  // One small Latin letter at the end is the start of a word that is being typed, and would exclude most rows.
  if (/^![a-z]$/.test(tokens.at(-1) ?? '')) tokens.pop();
  return tokens.flatMap((token) => {
    const excluded = token.startsWith('!');
    // A quote that opens nothing is part of the word, as an inch mark is.
    const text = token.slice(excluded ? 1 : 0).replace(/^"+([^"]*)"?$/, '$1');
    return text !== '' ? [{ text, excluded }] : [];
  });
}

function isOrdered(field: Field): boolean {
  return !field.choices && (isNumeric(field.type) || isTemporal(field.type));
}

/** Finds the longest run of words from `start` that is one number or one date. */
function typedRun(words: readonly Word[], start: number, fields: readonly Field[], reading: TermReading) {
  for (let end = Math.min(words.length, start + LONGEST_RUN); end > start + 1; end--) {
    const run = words.slice(start, end);
    if (run.some((word) => word.excluded)) continue;
    const text = run.map((word) => word.text).join(' ');
    const condition = or(fields.map((field) => matchTerm(field, 'equals', text, reading)));
    if (condition !== NEVER) return { run, condition };
  }
  return undefined;
}

/** Every word must be found in some field. */
export function searchWords(fields: readonly Field[], words: readonly Word[], caller: Reading): Condition {
  const reading = { ...caller, byHand: true };
  const found = ({ text, excluded }: Word): Condition => {
    // Across columns, "no" and "1" are words and numbers far more often than they are booleans.
    const fitting = fields.filter((field) => field.type !== 'boolean' || /^(true|false)$/i.test(text));
    const condition = or(fitting.map((field) => matchTerm(field, field.prefix ? 'prefix' : 'contains', text, reading)));
    return excluded ? not(condition) : condition;
  };

  const ordered = fields.filter(isOrdered);
  const conditions: Condition[] = [];
  for (let index = 0; index < words.length;) {
    const typed = typedRun(words, index, ordered, reading);
    conditions.push(typed ? or([and(typed.run.map(found)), typed.condition]) : found(words[index]!));
    index += typed?.run.length ?? 1;
  }
  // Only the first of several words can be the start of a value, so there the words are one prefix.
  const phrase = words.length > 1 && words.every((word) => !word.excluded) && words.map((word) => word.text).join(' ');
  const starts = phrase
    ? fields.filter((field) => field.prefix).map((field) => matchTerm(field, 'prefix', phrase, reading))
    : [];
  return or([and(conditions), ...starts]);
}

/** Reads `>100`, `10..20` and `2018-05..`; `undefined` when the text is none of these. */
export function searchRange(target: SearchTarget, text: string, reading: TermReading): Condition | undefined {
  if (!target.searchFields.every(isOrdered)) return;
  const bound = (operator: Operator, term: string): Condition =>
    term.trim() === '' ? ALWAYS : applyTest(target, operator, [term], reading);

  const [, sign, operand = ''] = /^\s*(<=|>=|<|>|=)(.*)$/s.exec(text) ?? [];
  if (sign) return bound(COMPARISONS[sign]!, operand);
  const [from = '', to, ...more] = text.split('..');
  if (to === undefined || more.length > 0) return;
  if (from.trim() && to.trim()) return applyTest(target, 'between', [from, to], reading);
  return and([bound('gte', from), bound('lte', to)]);
}

/** Reads the text of one column's own search box. */
export function searchColumn(target: SearchTarget, text: string, words: readonly Word[], caller: Reading): Condition {
  const reading = { ...caller, byHand: true };
  const term = text.trim();
  // A drop-down sends the stored value, and "active" must not bring "inactive" with it.
  const exact = target.searchFields.every(
    (field) => field.type === 'boolean' || storedChoice(field, term) !== undefined,
  );
  if (exact && !term.startsWith('!')) return applyTest(target, 'equals', [term], reading);
  return searchRange(target, term, reading) ?? searchWords(target.searchFields, words, caller);
}
