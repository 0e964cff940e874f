import type { SENTENCES } from '../support/english.js';
import type { Phrasebook, Placeholders } from '../support/message.js';
import type { EarlyTexts } from '../wire/early-texts.js';
import type { FORM_TEXTS } from '../wire/form-texts.js';
import type { GRID_TEXTS } from '../wire/grid-texts.js';
import type { IMPORT_TEXTS } from '../wire/import-texts.js';
import type { BASIC_TEXTS } from '../wire/texts.js';

interface English {
  readonly texts: Omit<typeof BASIC_TEXTS, keyof EarlyTexts>;
  readonly parts: {
    readonly form: typeof FORM_TEXTS;
    readonly grid: typeof GRID_TEXTS;
    readonly import: typeof IMPORT_TEXTS;
  };
  readonly messages: typeof SENTENCES;
}

type Translated<Original> = Original extends string
  ? string
  : { readonly [Key in keyof Original]: Translated<Original[Key]> };

/** A language's file. The few words that the page needs before `/config` answers are in `wire/early-texts.ts`. */
export type Language = Phrasebook & Translated<English>;

type Unshared<A, B> = Exclude<A, B> | Exclude<B, A>;

/** No text fits the type that a mistake gets, and the compiler's error shows that type. */
type Checked<Given, Original> = Given extends string
  ? [Unshared<Placeholders<Given>, Placeholders<Original>>] extends [never]
    ? Given
    : { missingOrUnknownPlaceholder: Unshared<Placeholders<Given>, Placeholders<Original>> }
  : {
      readonly [Key in keyof Given]: Key extends keyof Original
        ? Checked<Given[Key], Original[Key]>
        : { notInEnglish: Key };
    };

/** Has the compiler compare a language's keys and placeholders with the English ones. */
export function defineLanguage<const Given extends Language>(
  language: Given & NoInfer<Checked<Given, English & { tag: string; and: string }>>,
): Language {
  return language;
}
