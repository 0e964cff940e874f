import { languageOf, type LanguageTag } from '../wire/early-texts.js';
import { type DataTableTexts, textsFor } from '../wire/texts.js';
import type { Language } from './language.js';

// Each path is written out, so that a bundler finds it.
const FILES: Record<LanguageTag, () => Promise<{ language: Language }>> = {
  ar: () => import('./words/ar.js'),
  de: () => import('./words/de.js'),
  es: () => import('./words/es.js'),
  fr: () => import('./words/fr.js'),
  it: () => import('./words/it.js'),
  ja: () => import('./words/ja.js'),
  nl: () => import('./words/nl.js'),
  pl: () => import('./words/pl.js'),
  pt: () => import('./words/pt.js'),
  ru: () => import('./words/ru.js'),
  tr: () => import('./words/tr.js'),
  zh: () => import('./words/zh.js'),
  'zh-Hant': () => import('./words/zh-hant.js'),
};

/** Gives nothing for English, and for a language that has no file. */
export async function loadLanguage(locale: string): Promise<Language | undefined> {
  const tag = languageOf(locale);
  return tag && (await FILES[tag]()).language;
}

/** English stands in for what neither the app nor the language's file has. */
export async function loadTexts(
  locale: string,
  overrides: Readonly<Record<string, Partial<DataTableTexts>>> = {},
): Promise<DataTableTexts> {
  const { texts, parts } = (await loadLanguage(locale)) ?? {};
  return {
    ...textsFor(locale),
    ...parts?.form,
    ...parts?.grid,
    ...parts?.import,
    ...texts,
    ...overrides[locale.split('-')[0]!],
    ...overrides[locale],
  };
}
