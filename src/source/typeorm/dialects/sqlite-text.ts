// Searches text on SQLite, which has no regular expressions and folds only ASCII.
import { MARKS, plainSpellings } from '../../../query/folding.js';
import type { Bind, TextPattern } from './dialect.js';
import { asciiLikeOf } from './patterns.js';

const ALL_MARKS = Array.from({ length: 0x70 }, (_, index) => String.fromCharCode(0x300 + index));
// Only this many letters are sorted, because texts rarely differ further on and each letter costs a step.
const SORTED_LENGTH = 80;
const WIDEST = 3;

const isWide = (text: string): string => `LENGTH(${text}) < LENGTH(CAST(${text} AS BLOB))`;

function globOf({ atoms, atStart, atEnd }: TextPattern): string {
  const body = atoms.map((variants) =>
    variants.length > 1 ? `[${variants.join('')}]` : variants[0]!.replace(/[*?[]/, '[$&]'),
  );
  return `${atStart ? '' : '*'}${body.join('')}${atEnd ? '' : '*'}`;
}

/** Rewrites the text in a loop, since older versions cannot parse a hundred nested calls. Few values need it. */
function rewritten(text: string, { rewrites, skipsMarks }: TextPattern, bind: Bind): string {
  const steps = [...rewrites, ...(skipsMarks ? ALL_MARKS.map((mark) => [mark, ''] as const) : [])];
  if (steps.length === 0) return text;
  const signs = new Set(rewrites.map(([from]) => [...from].at(-1)));
  const sides = [0, 1].map((side) =>
    bind(steps.map((step) => step[side]! + ' '.repeat(4 - [...step[side]!].length)).join('')),
  );
  const [from, to] = sides.map((side) => `rtrim(substr(${side}, 4 * n + 1, 4))`);
  const loop = `WITH RECURSIVE steps(n, so_far) AS (SELECT 0, ${text} UNION ALL SELECT n + 1, replace(so_far, ${from}, ${to}) FROM steps WHERE n < ${steps.length})`;
  const needsIt = `${text} GLOB ${bind(`*[${[...signs].join('')}${skipsMarks ? MARKS : ''}]*`)}`;
  return `CASE WHEN ${needsIt} THEN (${loop} SELECT so_far FROM steps WHERE n = ${steps.length}) ELSE ${text} END`;
}

/** `GLOB` with long classes is slow, so it gets only the values that are not ASCII. */
export function matchOnSqlite(text: string, pattern: TextPattern, bind: Bind): string {
  const like = asciiLikeOf(pattern);
  const general = `${rewritten(text, pattern, bind)} GLOB ${bind(globOf(pattern))}`;
  return `CASE WHEN ${isWide(text)} THEN ${general} ELSE ${like ? `${text} LIKE ${bind(like)} ESCAPE '!'` : '0'} END`;
}

let lookUp: [letters: string, plain: string] | undefined;

/** Folds text to plain small letters. Each step takes a run of ASCII and the one other character that follows it. */
export function foldedOnSqlite(text: string, bind: Bind): string {
  if (!lookUp) {
    const pairs = [...plainSpellings(), ...ALL_MARKS.map((mark) => [mark, ''] as const)];
    lookUp = [pairs.map(([letter]) => letter).join(''), pairs.map(([, plain]) => plain.padEnd(WIDEST)).join('')];
  }
  const [letters, plain] = lookUp.map(bind);
  const ascii = bind(Array.from({ length: 95 }, (_, index) => String.fromCharCode(126 - index)).join(''));
  const split = (rest: string): string => `${rest}, ltrim(${rest}, ${ascii})`;
  const place = `instr(${letters}, substr(wide, 1, 1))`;
  const letter = `CASE ${place} WHEN 0 THEN substr(wide, 1, 1) ELSE rtrim(substr(${plain}, ${WIDEST} * (${place} - 1) + 1, ${WIDEST})) END`;
  const step = `SELECT done || substr(rest, 1, length(rest) - length(wide)) || ${letter}, ${split('substr(wide, 2)')} FROM steps WHERE wide <> ''`;
  const loop = `WITH RECURSIVE steps(done, rest, wide) AS (SELECT '', ${split(`substr(${text}, 1, ${SORTED_LENGTH})`)} UNION ALL ${step})`;
  return `lower(CASE WHEN ${isWide(text)} THEN (${loop} SELECT done || rest FROM steps WHERE wide = '') ELSE ${text} END)`;
}
