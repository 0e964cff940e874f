import { MARKS, type Spelling } from '../../../query/folding.js';
import { escapeRegex } from '../../../support/regex.js';
import type { Bind, TextPattern } from './dialect.js';

/** Matches a number that is safe to write into a statement. */
export const NUMBER = /^-?\d{1,65}(\.\d{1,38})?(e[+-]?\d{1,3})?$/;

export function escapeLike(text: string): string {
  return text.replace(/[!%_]/g, '!$&');
}

export function isAscii(text: string): boolean {
  return !/[^\0-\x7f]/.test(text);
}

/** Spells out both cases, since an engine's own case folding depends on its locale. */
export function regexOf({ atoms, atStart, atEnd, skipsMarks }: TextPattern, endAnchor: string): string {
  const marks = skipsMarks ? `[${MARKS}]*` : '';
  const body = atoms.map((variants) => (variants.length > 1 ? `[${variants.join('')}]` : escapeRegex(variants[0]!)));
  return `${atStart ? '^' : ''}${body.join(marks)}${atEnd ? marks + endAnchor : ''}`;
}

export function rewritten(text: string, rewrites: Spelling['rewrites'], bind: Bind): string {
  return rewrites.reduce((inner, [from, to]) => `REPLACE(${inner}, ${bind(from)}, ${bind(to)})`, text);
}

/**
 * Writes a `LIKE` pattern for ASCII text, which is much faster than the general condition; `undefined` if no such text
 * can match. It is for `ESCAPE '!'`, because a backslash would need different quoting on each engine.
 */
export function asciiLikeOf({ atoms, atStart, atEnd }: TextPattern): string | undefined {
  const term = atoms.map(([folded]) => folded).join('');
  return isAscii(term) ? `${atStart ? '' : '%'}${escapeLike(term)}${atEnd ? '' : '%'}` : undefined;
}

/** Matches a number in JSON, in a form that every engine's regular expressions and string literals share. */
export const JSON_NUMBER = '^-?[0-9]{1,50}([.][0-9]+)?([eE][-+]?[0-9]{1,2})?$';

/** Writes a JSON path. A step made of digits is a place in an array. */
export function jsonPathOf(path: readonly string[]): string {
  return `$${path.map((step) => (/^\d+$/.test(step) ? `[${step}]` : `.${JSON.stringify(step)}`)).join('')}`;
}
