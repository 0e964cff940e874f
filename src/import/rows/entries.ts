// A list is written with commas or line breaks between its entries, and an entry may hold a comma itself.

const MOST_PIECES_IN_ENTRY = 4;

/** Splits a list so that its pieces are at the even places, and their separators at the odd ones. */
function piecesOf(text: string): string[] {
  return text.split(/([,\n])/);
}

/** Lists the entries that could start at this piece, the longest first, each with the place of the next. */
function runsAt(pieces: readonly string[], start: number): [entry: string, next: number][] {
  const runs: [string, number][] = [];
  for (let end = start + 1; end <= pieces.length && runs.length < MOST_PIECES_IN_ENTRY; end += 2) {
    runs.unshift([pieces.slice(start, end).join('').trim(), end + 1]);
  }
  return runs;
}

/** Says whether the list has more entries than this, however its pieces are joined. It does not read a long one to its end. */
export function hasMoreEntries(text: string, most: number): boolean {
  const pieces = text.matchAll(/[^,\s][^,\n]*/g);
  for (let count = 0; count <= most * MOST_PIECES_IN_ENTRY; count++) if (pieces.next().done) return false;
  return true;
}

export function possibleEntries(text: string): string[] {
  const pieces = piecesOf(text);
  return pieces.flatMap((_, at) => (at % 2 === 0 ? runsAt(pieces, at).map(([entry]) => entry) : [])).filter(Boolean);
}

export function entriesOf(text: string, isKnown: (entry: string) => boolean): string[] {
  const pieces = piecesOf(text);
  const entries: string[] = [];
  for (let at = 0; at < pieces.length;) {
    const runs = runsAt(pieces, at);
    const [entry, next] = runs.find(([run]) => isKnown(run)) ?? runs.at(-1)!;
    if (entry !== '') entries.push(entry);
    at = next;
  }
  return entries;
}
