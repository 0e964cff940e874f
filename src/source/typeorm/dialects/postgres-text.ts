// Searches text on PostgreSQL. pg_trgm gives up on a regular expression with classes as large as ours, so where such an
// index exists, a condition that it can serve is added; the expression still decides.
import { plainSpellings } from '../../../query/folding.js';
import { escapeRegex } from '../../../support/regex.js';
import type { Bind, TextPattern } from './dialect.js';
import { asciiLikeOf, escapeLike, isAscii, regexOf, rewritten } from './patterns.js';

const MOST_SPELLINGS = 20_000;
const MARKS = String.raw`'[\u0300-\u036f]'`;

/** Says which characters a database can store and fold. */
export interface Repertoire {
  /** Says whether the database can store a text. It is absent for UTF-8, which stores any. */
  readonly holds?: (text: string) => boolean;
  /** The database's locale knows letters beyond ASCII, which the C locale does not. */
  readonly knowsLetters: boolean;
}

const WEB_NAMES: Record<string, string> = {
  ...{ LATIN2: 'iso-8859-2', LATIN3: 'iso-8859-3', LATIN4: 'iso-8859-4', LATIN5: 'iso-8859-9', LATIN6: 'iso-8859-10' },
  ...{ LATIN7: 'iso-8859-13', LATIN8: 'iso-8859-14', LATIN9: 'iso-8859-15', KOI8R: 'koi8-r', KOI8U: 'koi8-u' },
  ...{ WIN866: 'ibm866', EUC_CN: 'gb2312' },
};

/** Gives a test for the characters that an encoding holds. Any other character in a statement is an error. */
export function charactersOf(encoding: string): Repertoire['holds'] {
  if (encoding === 'UTF8') return undefined;
  if (encoding === 'SQL_ASCII') return () => true;
  const high = Array.from({ length: 128 }, (_, index) => 128 + index);
  const printable = high.filter((byte) => byte >= 0xa0 || /^(WIN|KOI)/.test(encoding));
  const codes = encoding.startsWith('EUC')
    ? printable.flatMap((a) => printable.map((b) => [a, b]))
    : printable.map((byte) => [byte]);
  const name = WEB_NAMES[encoding] ?? encoding.replace('WIN', 'windows-').replaceAll('_', '-');
  try {
    const decoder = new TextDecoder(name);
    const held = new Set(
      codes.map((bytes) => decoder.decode(Uint8Array.from(bytes))).filter((one) => /^[^\p{C}\uFFFD]$/u.test(one)),
    );
    return (text) => [...text].every((character) => isAscii(character) || held.has(character));
  } catch {
    return isAscii;
  }
}

let plainerForms: { singles: [string, string][]; ligatures: [string, string][] } | undefined;

/**
 * Folds text to plain small letters, with functions that an index may use. A change here makes users' indexes useless.
 */
export function folded(text: string, { holds }: Repertoire): string {
  const isLeft = (letter: string): boolean => (holds ? holds(letter) : letter.normalize('NFKD') === letter);
  const all = plainSpellings().filter(([letter, plain]) => isLeft(letter) && (holds?.(plain) ?? true));
  const smallOf = (letter: string): string =>
    all.some(([other]) => other === letter.toLowerCase()) ? letter.toLowerCase() : letter;
  const forms = (holds ? undefined : plainerForms) ?? {
    singles: all
      .map(([letter, plain]): [string, string] => [letter, plain.length > 1 ? smallOf(letter) : plain])
      .filter(([from, to]) => from !== to),
    ligatures: all.filter(([letter, plain]) => plain.length > 1 && smallOf(letter) === letter),
  };
  if (!holds) plainerForms = forms;
  // `translate` goes through its whole list for a character that is not in it.
  const common = ' abcdefghijklmnopqrstuvwxyz';
  const [from, to] = [0, 1].map((side) => common + forms.singles.map((pair) => pair[side]).join(''));
  const own = `CAST(${text} AS text) COLLATE "C"`;
  const bare = holds ? own : `regexp_replace(normalize(${own}, NFKD), ${MARKS}, '', 'g')`;
  const plain = rewritten(`translate(${bare}, '${from}', '${to}')`, forms.ligatures, (part) => `'${part as string}'`);
  if (holds) return `lower(${plain})`;
  return `lower(CASE WHEN octet_length(${own}) = length(${own}) THEN ${own} WHEN ${bare} !~ '[^ -~]' THEN ${bare} ELSE ${plain} END)`;
}

function throughFoldedIndex(
  text: string,
  { atoms }: TextPattern,
  repertoire: Repertoire,
  bind: Bind,
): string | undefined {
  const usable = repertoire.knowsLetters ? /[ -~\p{Script=Greek}\p{Script=Cyrillic}]/u : /[ -~]/;
  const like = atoms
    .map(([plain]) => (usable.test(plain!) && !`'"`.includes(plain!) ? escapeLike(plain!) : '%'))
    .join('');
  return /[\p{L}\d]{3}/u.test(like) ? `${folded(text, repertoire)} LIKE ${bind(`%${like}%`)} ESCAPE '!'` : undefined;
}

/**
 * Lists every spelling of the three letters in a row that have the fewest. `stored` gives a letter's forms in the
 * index.
 */
function spellingsOfRun(
  { atoms, rewrites }: TextPattern,
  stored: (letter: string, isLast: boolean) => string[],
): string[] | undefined {
  const term = atoms.map(([plain]) => plain!);
  const runs = term.slice(2).flatMap((_, start) => {
    const run = term.slice(start, start + 3).join('');
    // A ligature inside the run would leave fewer than three characters.
    if (
      !/^[a-z\d]{3}$/.test(run) ||
      rewrites.some(([, to]) => to.includes(run.slice(0, 2)) || to.includes(run.slice(1)))
    )
      return [];
    const edges = [
      rewrites.filter(([, to]) => to.endsWith(run[0]!)),
      [],
      rewrites.filter(([, to]) => to.startsWith(run[2]!)),
    ];
    const letters = edges.map((ligatures, at) => [...atoms[start + at]!, ...ligatures.map(([from]) => from)]);
    return [letters.map((forms, at) => [...new Set(forms.flatMap((letter) => stored(letter, at === 2)))])];
  });
  const sizeOf = (run: string[][]): number => run.reduce((size, forms) => size * forms.length, 1);
  const [fewest] = runs.sort((a, b) => sizeOf(a) - sizeOf(b));
  if (!fewest || sizeOf(fewest) > MOST_SPELLINGS) return undefined;
  return fewest
    .reduce((starts, forms) => starts.flatMap((start) => forms.map((next) => start + next)))
    .map((one) => `%${one}%`);
}

/** Writes a condition that one of the pattern's indexes can serve, and that every match meets. */
export function throughIndex(
  text: string,
  pattern: TextPattern,
  repertoire: Repertoire,
  bind: Bind,
): string | undefined {
  const { indexes = [] } = pattern;
  if (repertoire.holds && !indexes.includes('contains')) return undefined;
  // In a subquery, the list is not planned element by element.
  const anyOf = (spellings: string[]): string => `ANY(ARRAY(SELECT unnest(CAST(${bind(spellings)} AS text[]))))`;
  if (indexes.includes('contains')) return throughFoldedIndex(text, pattern, repertoire, bind);
  if (indexes.includes('unaccented')) {
    const bare = (letter: string): string =>
      letter
        .normalize('NFD')
        .replace(/\p{M}/gu, '')
        .replace(/[A-Z]/, (capital) => capital.toLowerCase());
    const spellings = spellingsOfRun(pattern, (letter) => [bare(letter)]);
    return (
      spellings &&
      `lower(regexp_replace(normalize(${text}, NFD), ${MARKS}, '', 'g') COLLATE "C") LIKE ${anyOf(spellings)}`
    );
  }
  const small = (letter: string, isLast: boolean): string[] =>
    letter !== letter.toLowerCase() ? [] : isLast ? [letter] : [letter, letter.normalize('NFD')];
  const spellings = indexes.includes('trigram') && repertoire.knowsLetters ? spellingsOfRun(pattern, small) : undefined;
  return spellings && `${text} ILIKE ${anyOf(spellings)}`;
}

/**
 * Matches in an encoding other than UTF-8, naming only what it can hold. In `SQL_ASCII` a class would split a letter.
 */
function narrowMatch(
  own: string,
  pattern: TextPattern,
  holds: (text: string) => boolean,
  bind: Bind,
): string | undefined {
  const atoms = pattern.atoms.map((variants) => variants.filter(holds).map(escapeRegex));
  if (atoms.some((variants) => variants.length === 0)) return undefined;
  const regex = `${pattern.atStart ? '^' : ''}${atoms.map((variants) => `(?:${variants.join('|')})`).join('')}${pattern.atEnd ? '$' : ''}`;
  return `${rewritten(
    own,
    pattern.rewrites.filter(([from, to]) => holds(from + to)),
    bind,
  )} ~ ${bind(regex)}`;
}

/** The C collation is the fastest, and a non-deterministic one would refuse both operators. */
export function matchOnPostgres(
  text: string,
  pattern: TextPattern,
  repertoire: Repertoire,
  bind: Bind,
): string | undefined {
  const own = `CAST(${text} AS text) COLLATE "C"`;
  if (repertoire.holds) return narrowMatch(own, pattern, repertoire.holds, bind);
  const general = `${rewritten(own, pattern.rewrites, bind)} ~ ${bind(regexOf(pattern, '$'))}`;
  const like = asciiLikeOf(pattern);
  return `CASE WHEN octet_length(${own}) > length(${own}) THEN ${general} ELSE ${like ? `lower(${own}) LIKE ${bind(like)} ESCAPE '!'` : 'FALSE'} END`;
}
