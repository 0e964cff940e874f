import type { BasicTexts, DataTableTexts as AllTexts } from '../wire/texts.js';

/** These are the page's own words. `{name}` stands for a value. Words that a later version adds are optional. */
export type DataTableTexts = Omit<BasicTexts, 'noValue'> & Partial<AllTexts>;

/** Replaces the page's words by language (`de`) or by locale (`de-CH`). */
export type TextOverrides = Readonly<Record<string, Partial<DataTableTexts>>>;
