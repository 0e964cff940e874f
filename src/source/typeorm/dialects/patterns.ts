import { escapeRegex } from '../../../support/regex.js';
import type { Bind, TextPattern } from './dialect.js';

/** A number that is safe to write into a statement. */
export const NUMBER = /^-?\d{1,65}(\.\d{1,38})?(e[+-]?\d{1,3})?$/;

export function escapeLike(text: string): string {
  return text.replace(/[!%_]/g, '!$&');
}

export function isAscii(character: string): boolean {
  return character <= '\x7f';
}

/** Spells out both cases, since an engine's own case folding depends on its locale. */
export function regexOf({ atoms, atStart, atEnd }: TextPattern, endAnchor: string): string {
  const body = atoms.map((variants) => (variants.length > 1 ? `[${variants.join('')}]` : escapeRegex(variants[0]!)));
  return `${atStart ? '^' : ''}${body.join('')}${atEnd ? endAnchor : ''}`;
}

/** For `ESCAPE '!'`: a backslash would need different quoting on each engine. */
export function likeOf({ atoms, atStart, atEnd }: TextPattern, keep: (folded: string) => boolean = () => true): string {
  const body = atoms.map(([folded]) => (keep(folded!) ? escapeLike(folded!) : '_'));
  return `${atStart ? '' : '%'}${body.join('')}${atEnd ? '' : '%'}`;
}

/** `LIKE` is fast but folds only ASCII. `beyondAscii` is the slower condition that finds the other values. */
export function likeOr(text: string, pattern: TextPattern, beyondAscii: string, bind: Bind): string {
  if (!pattern.atoms.every(([folded]) => isAscii(folded!))) return beyondAscii;
  return `(${text} LIKE ${bind(likeOf(pattern))} ESCAPE '!' OR ${beyondAscii})`;
}
