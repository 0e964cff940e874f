import DataTable, { type Api } from 'datatables.net-bs5';

const plain = (text: string): string => DataTable.util.diacritics(text).toLowerCase();

/** As on the server, a small Latin letter at the very end is the start of a word that is being typed. */
function excludedCharacters(search: string): string[] {
  const words = search.replace(/(^|\s)![a-z]\s*$/, '').match(/!?["“][^"”]+["”]|\S+/g) ?? [];
  return words.flatMap((word) => /^!["“]?([^"“”])["”]?$/u.exec(word)?.[1] ?? []);
}

/** Makes the search obey an excluded word of one character, such as `!猫`, which DataTables would ignore. */
export function obeyShortExclusions<Row>(api: Api<Row>): void {
  api.search.fixed('short-exclusions', (row: string | null) =>
    excludedCharacters(api.search() as string).every((character) => !plain(row ?? '').includes(plain(character))),
  );
}
