// One table says which characters a search treats as the same, so that every engine agrees.
import { LETTER_RANGES, PLAIN_LETTERS } from './plain-letters.js';
import type { TextMatch } from './query.js';

/** These are the combining accents, as the inside of a character class. */
export const MARKS = '\u0300-\u036f';
const MARK = /[\u0300-\u036f]/g;

// Phones and word processors type the curly forms.
const PUNCTUATION = [
  ...[...'‘’ʼ′'].map((mark) => [mark, "'"] as const),
  ...[...'“”″'].map((mark) => [mark, '"'] as const),
  // Spaces that do not break look like any other.
  ...[...'\u00a0\u202f'].map((space) => [space, ' '] as const),
];

const PLAIN = new Map(
  PLAIN_LETTERS.split(' ').flatMap((entry) => {
    const [plain, letters] = entry.split(':') as [string, string];
    return [...letters].map((letter) => [letter, plain] as const);
  }),
);

/** Going through the capital joins letters with two small forms, such as sigma, and makes ß the same as ss. */
function withoutCase(character: string): string {
  if (/[İı]/.test(character)) return 'i';
  const folded = character.toLowerCase().toUpperCase().toLowerCase();
  return /\p{M}/u.test(folded) ? character.toLowerCase() : folded;
}

function plainOf(letter: string): string {
  const bare = Array.from(letter.normalize('NFKD').replace(MARK, '').replace(/[·ʼʾ]/, ''), withoutCase).join('');
  const plain = Array.from(bare, (part) => PLAIN.get(part) ?? part).join('');
  return plain === letter ? plain : plainOf(plain);
}

interface Folding {
  readonly bases: Map<string, string>;
  /** Holds the variants of each plain letter. */
  readonly variants: Map<string, string[]>;
  /** Each of these letters folds to several. */
  readonly ligatures: [letter: string, plain: string][];
}

function buildFolding(ignoreAccents: boolean): Folding {
  const bases = new Map<string, string>(PUNCTUATION);
  for (const range of LETTER_RANGES.split(' ')) {
    const [first, last] = range.split('-').map((code) => parseInt(code, 16)) as [number, number];
    for (let code = first; code <= last; code++) {
      const letter = String.fromCharCode(code);
      bases.set(letter, ignoreAccents ? plainOf(letter) : withoutCase(letter));
    }
  }
  const variants = new Map<string, string[]>();
  for (const [character, base] of bases) {
    if (base.length === 1) variants.set(base, [...new Set([...(variants.get(base) ?? [base]), character])]);
  }
  return { bases, variants, ligatures: [...bases].filter(([, base]) => base.length > 1) };
}

const foldings = new Map<boolean, Folding>();

function foldingFor(ignoreAccents: boolean): Folding {
  return foldings.get(ignoreAccents) ?? foldings.set(ignoreAccents, buildFolding(ignoreAccents)).get(ignoreAccents)!;
}

export function fold(text: string, ignoreAccents: boolean): string {
  const { bases } = foldingFor(ignoreAccents);
  const composed = ignoreAccents ? text.normalize('NFC').replace(MARK, '') : text.normalize('NFC');
  return Array.from(composed, (character) => bases.get(character) ?? withoutCase(character)).join('');
}

/** Lists every letter beyond ASCII that has a plainer spelling, with that spelling. */
export function plainSpellings(): [letter: string, plain: string][] {
  return [...foldingFor(true).bases].filter(
    ([letter, plain]) => letter > '\x7f' && letter !== plain && /\p{L}/u.test(plain),
  );
}

/** Says how a term can be written in stored text. */
export interface Spelling {
  /** For each character of the folded term, this lists all those that match it, the folded one first. */
  readonly atoms: readonly (readonly string[])[];
  /** These are replaced in the text first: ligatures that could be part of a match, and decomposed characters. */
  readonly rewrites: readonly (readonly [from: string, to: string])[];
  /** Combining accents in the text are passed over. */
  readonly skipsMarks: boolean;
}

function overlaps(term: string, part: string): boolean {
  const cuts = Array.from(part.slice(1), (_, index) => index + 1);
  return (
    term.includes(part) ||
    part.includes(term) ||
    cuts.some((at) => term.startsWith(part.slice(at)) || term.endsWith(part.slice(0, at)))
  );
}

export function spellingOf(text: string, ignoreAccents: boolean): Spelling {
  const { variants, ligatures } = foldingFor(ignoreAccents);
  const term = fold(text, ignoreAccents);
  const capitalOf = (base: string): string => ([...base.toUpperCase()].length === 1 ? base.toUpperCase() : base);
  const atoms = Array.from(term, (base) => variants.get(base) ?? [...new Set([base, capitalOf(base)])]);
  const composed = new Set(ignoreAccents ? term : atoms.flat());
  const decomposed = [...composed].map((character) => [character.normalize('NFD'), character] as const);
  return {
    atoms,
    skipsMarks: ignoreAccents,
    rewrites: [
      ...ligatures.filter(([, plain]) => overlaps(term, plain)),
      ...decomposed.filter(([from]) => [...from].length > 1).sort(([a], [b]) => b.length - a.length),
    ],
  };
}

export function matchesText(folded: string, match: TextMatch, term: string): boolean {
  if (match === 'contains') return folded.includes(term);
  if (match === 'equals') return folded === term;
  return match === 'ends' ? folded.endsWith(term) : folded.startsWith(term);
}
