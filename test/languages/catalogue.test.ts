// The compiler checks keys and placeholders: see test/project/type-checks.ts. This file checks what it cannot.
import { readdirSync, readFileSync } from 'node:fs';
import { loadLanguage } from '../../src/languages/load.js';
import { SENTENCES, VARIANTS } from '../../src/support/english.js';
import { type RequestError, throwIfInvalid } from '../../src/support/errors.js';
import { coded, phrase, phraseErrors } from '../../src/support/message.js';
import { earlyTexts } from '../../src/wire/early-texts.js';
import { errorsInMessage } from '../../src/wire/invalid-values.js';
import { textsFor } from '../../src/wire/texts.js';

const TAGS = readdirSync('src/languages/words').map((file) => file.replace('.ts', ''));

const placeholdersIn = (text: string) => [...(text.match(/\{\w+\}/g) ?? [])].sort();
const placeholdersBy = (texts: Record<string, string>) =>
  Object.fromEntries(Object.entries(texts).map(([key, text]) => [key, placeholdersIn(text)]));

describe.each(TAGS)('%s', (tag) => {
  test('has every word of the page, the first ones too, with its placeholders', async () => {
    const { texts, parts } = (await loadLanguage(tag))!;
    const words = Object.assign({}, earlyTexts(tag), texts, ...Object.values(parts));
    expect(placeholdersBy(words)).toEqual(placeholdersBy(textsFor('en')));
  });

  test('chooses each plural by a value that the message has', async () => {
    const { messages } = (await loadLanguage(tag))!;
    const hasStrayPlural = (text: string) =>
      [...text.matchAll(/\[(\w+): /g)].some(([, name]) => !text.includes(`{${name}}`));
    expect(Object.values(messages).filter(hasStrayPlural)).toEqual([]);
  });

  test('leaves the errors of fields readable in the message of a 422', async () => {
    const language = await loadLanguage(tag);
    const errors = { name: [coded('required', { field: 'Name' })], 'lines.1.quantity': ['Ours: too many'] };
    const refused = await Promise.resolve(errors)
      .then(throwIfInvalid)
      .catch((error) => error);
    const message = phrase((refused as RequestError).reason, language);
    expect(message).not.toMatch(/Some values|is required/);
    expect(errorsInMessage(`Failed: ${message}`)).toEqual(phraseErrors(errors, language));
  });
});

test.each([
  ['en', 'longest', '1 character at most', '2 characters at most'],
  ['de', 'mostEntries', '1 Eintrag haben', '2 Einträge haben'],
  ['es', 'longest', '1 carácter.', '2 caracteres.'],
  ['fr', 'decimals', '1 décimale.', '2 décimales.'],
  ['it', 'mostEntries', '1 voce.', '2 voci.'],
  ['nl', 'longest', '1 teken hebben', '2 tekens hebben'],
  ['pt', 'decimals', '1 casa decimal.', '2 casas decimais.'],
] as const)('a count of one is singular in %s', async (tag, code, one, two) => {
  const language = await loadLanguage(tag);
  expect([1, 2].map((max) => phrase(coded(code, { field: 'Name', max }), language))).toEqual([
    expect.stringContaining(one),
    expect.stringContaining(two),
  ]);
});

test('other messages of several lines are not taken for errors of fields', () => {
  expect(errorsInMessage('The payment failed.\nReason: no funds')).toBeUndefined();
});

test('a variant has every value that its translation needs', () => {
  const lacking = Object.values(VARIANTS).filter(([code, english]) =>
    placeholdersIn(SENTENCES[code]).some((placeholder) => !english.includes(placeholder)),
  );
  expect(lacking).toEqual([]);
});

test('the source uses every code', () => {
  const source = (readdirSync('src', { recursive: true }) as string[])
    .filter((file) => /(?<!generated|english)\.ts$/.test(file))
    .map((file) => readFileSync(`src/${file}`, 'utf8'))
    .join('');
  expect(Object.keys({ ...SENTENCES, ...VARIANTS }).filter((code) => !source.includes(`'${code}'`))).toEqual([]);
});
