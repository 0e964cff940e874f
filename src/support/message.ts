// A message travels as a code with values, and becomes words only when it leaves the server.
import { invalidValuesMessage } from '../wire/invalid-values.js';
import { fillIn } from '../wire/texts.js';
import { SENTENCES, VARIANTS } from './english.js';

/** A language must translate the sentence of each of these codes. */
export type SentenceCode = keyof typeof SENTENCES;
type VariantCode = keyof typeof VARIANTS;
export type Code = SentenceCode | VariantCode;

type EnglishOf<C extends Code> = C extends VariantCode ? (typeof VARIANTS)[C][1] : (typeof SENTENCES)[C & SentenceCode];

export type Placeholders<Text> = Text extends `${string}{${infer Name}}${infer Rest}`
  ? Name | Placeholders<Rest>
  : never;

/** A list is of titles, which each language joins with its own "and". */
type Value = Message | number | readonly string[];
type Values = Readonly<Record<string, Value>>;

type ValuesNamed<Names extends string> = [Names] extends [never]
  ? []
  : [values: { readonly [Name in Names]: Name extends 'fields' ? readonly string[] : Message | number }];

export interface CodedMessage {
  readonly code: Code;
  readonly values: Values;
  /** Replaces our English, where that must be exactly what someone else wrote. */
  readonly english?: string;
  /** Each field gets a line of its own below the sentence. */
  readonly lines?: FieldErrors;
}

/** Plain text is never translated. It is the app's own, or about a mistake that only a program can make. */
export type Message = CodedMessage | string;

/** A key is only passed on, so it may be any text, such as a path. */
export type FieldErrors = Record<string, Message[]>;

/** Keys the errors of a nested form by its path: `quantity` becomes `lines.1.quantity`. */
export function under(path: string, errors: FieldErrors): FieldErrors {
  return Object.fromEntries(Object.entries(errors).map(([key, messages]) => [`${path}.${key}`, messages]));
}

export function coded<C extends Code>(code: C, ...[values]: ValuesNamed<Placeholders<EnglishOf<C>>>): CodedMessage {
  return { code, values: values ?? {} };
}

export type FaultCode = { [C in Code]: 'field' extends Placeholders<EnglishOf<C>> ? C : never }[Code];
export type FaultValues<C extends FaultCode> = ValuesNamed<Exclude<Placeholders<EnglishOf<C>>, 'field'>>;

/** A fault says what is wrong with a value. It comes from code that does not know whose value it is. */
export interface Fault {
  readonly code: FaultCode;
  readonly otherValues: Values;
}

export function fault<C extends FaultCode>(code: C, ...[values]: FaultValues<C>): Fault {
  return { code, otherValues: values ?? {} };
}

export function aboutField(field: Message, { code, otherValues }: Fault): CodedMessage {
  return { code, values: { ...otherValues, field } };
}

export interface Phrasebook {
  /** Chooses the plural rules. */
  readonly tag: string;
  /** Joins two titles in a message. */
  readonly and: string;
  readonly messages: Readonly<Record<SentenceCode, string>>;
}

function mapValues<From, To>(record: Readonly<Record<string, From>>, map: (value: From) => To): Record<string, To> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, map(value)]));
}

function isList(value: Value): value is readonly string[] {
  return Array.isArray(value);
}

function templateOf(code: Code, language?: Phrasebook): string {
  if (!(code in VARIANTS)) return (language?.messages ?? SENTENCES)[code as SentenceCode];
  const [sentence, english] = VARIANTS[code as VariantCode];
  return language ? language.messages[sentence] : english;
}

/** `[max: entry|entries]` becomes the form that suits the value of `max`. Languages with more forms are worded to need none. */
function withPlurals(template: string, values: Values, tag = 'en'): string {
  return template.replace(/\[(\w+): (.*?)\|(.*?)\]/g, (_, name: string, one: string, other: string) =>
    new Intl.PluralRules(tag).select(Number(values[name])) === 'one' ? one : other,
  );
}

function filled(template: string, values: Values, language?: Phrasebook): string {
  const texts = mapValues(values, (value) => {
    if (typeof value === 'number') return value;
    return isList(value) ? value.join(language?.and ?? ' and ') : phrase(value, language);
  });
  return fillIn(withPlurals(template, values, language?.tag), texts);
}

/** Puts a message into words, which are English without a language. */
export function phrase(message: Message, language?: Phrasebook): string {
  if (typeof message === 'string') return message;
  const { code, values, english, lines } = message;
  if (!language && english !== undefined) return english;
  const sentence = filled(templateOf(code, language), values, language);
  return lines ? invalidValuesMessage(phraseErrors(lines, language), sentence) : sentence;
}

/** Two rules may share a translation, which is then said once. */
export function phraseErrors(errors: FieldErrors, language?: Phrasebook): Record<string, string[]> {
  return mapValues(errors, (messages) => [...new Set(messages.map((message) => phrase(message, language)))]);
}

/** Gives the words before and after one placeholder, for a reader who fills that in itself. */
export function phraseAround({ code, values }: CodedMessage, placeholder: string, language?: Phrasebook): string[] {
  return templateOf(code, language)
    .split(`{${placeholder}}`)
    .map((part) => filled(part, values, language));
}

/** Masks or shortens every text in a message, so that the change holds in each language. */
export function edited(message: Message, edit: (text: string) => string): Message {
  if (typeof message === 'string') return edit(message);
  const { code, values, lines } = message;
  return {
    code,
    values: mapValues(values, (value) => (typeof value === 'number' || isList(value) ? value : edited(value, edit))),
    english: edit(phrase(message)),
    lines: lines && editedErrors(lines, edit),
  };
}

export function editedErrors(errors: FieldErrors, edit: (text: string) => string): FieldErrors {
  return mapValues(errors, (messages) => messages.map((message) => edited(message, edit)));
}
