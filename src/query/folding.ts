// One table says which characters a search treats as the same, so that every engine agrees.
import type { TextMatch } from './query.js';

const ALPHABETS = [
  [0x41, 0x7a],
  [0xc0, 0x24f],
  [0x370, 0x4ff],
  [0x1e00, 0x1ef9],
] as const;

// Phones and word processors type the curly forms.
const PUNCTUATION = new Map([...[...'‘’ʼ'].map((mark) => [mark, "'"] as const), ['“', '"'], ['”', '"']]);

function single(text: string, fallback: string): string {
  return [...text].length === 1 ? text : fallback;
}

function withoutCase(character: string): string {
  // Going through the capital joins letters with two small forms, such as sigma; ASCII must not gain such twins.
  const folded = single(single(character.toUpperCase(), character).toLowerCase(), character);
  return folded <= '\x7f' && character > '\x7f' ? character : folded;
}

interface Folding {
  bases: Map<string, string>;
  variants: Map<string, string[]>;
}

function buildFolding(ignoreAccents: boolean): Folding {
  const bases = new Map<string, string>(PUNCTUATION);
  for (const [first, last] of ALPHABETS) {
    for (let code: number = first; code <= last; code++) {
      const letter = String.fromCodePoint(code);
      if (!/\p{L}/u.test(letter)) continue;
      const bare = ignoreAccents ? single(letter.normalize('NFD').replace(/\p{M}/gu, ''), letter) : letter;
      bases.set(letter, withoutCase(bare));
    }
  }
  const variants = new Map<string, string[]>();
  for (const [character, base] of bases) {
    variants.set(base, [...new Set([...(variants.get(base) ?? [base]), character])]);
  }
  return { bases, variants };
}

const CASE_ONLY = buildFolding(false);
const CASE_AND_ACCENTS = buildFolding(true);

export function fold(text: string, ignoreAccents: boolean): string {
  const { bases } = ignoreAccents ? CASE_AND_ACCENTS : CASE_ONLY;
  return Array.from(text.normalize('NFC'), (character) => bases.get(character) ?? withoutCase(character)).join('');
}

/** For each character of `text`, all the characters that match it, the folded one first. */
export function variantsOf(text: string, ignoreAccents: boolean): string[][] {
  const { variants } = ignoreAccents ? CASE_AND_ACCENTS : CASE_ONLY;
  return Array.from(
    fold(text, ignoreAccents),
    (base) => variants.get(base) ?? [...new Set([base, single(base.toUpperCase(), base)])],
  );
}

export function matchesText(folded: string, match: TextMatch, term: string): boolean {
  if (match === 'contains') return folded.includes(term);
  if (match === 'equals') return folded === term;
  return match === 'ends' ? folded.endsWith(term) : folded.startsWith(term);
}
