// One posted value, as a person or a program wrote it, becomes the value that a row would hold.
import { isEmail } from 'class-validator';
import { hasOffset, holdsDurations } from '../definition/storage.js';
import { isNumeric } from '../query/field.js';
import { readBoolean } from '../query/typed-boolean.js';
import { isoDay, isoInstant, isoTime, readClock, readDate, readTime } from '../query/typed-date.js';
import { readLocalNumber, readPlainNumber } from '../query/typed-number.js';
import { decimalText, fractionDigits, normalizeDecimal } from '../support/decimal.js';
import { type Fault, fault, type FaultCode, type FaultValues } from '../support/message.js';
import { ISO_DAY, UUID } from '../support/regex.js';
import { DAY } from '../support/time-zone.js';
import { isSafeUrl } from '../wire/safe-url.js';
import type { Scalar } from '../wire/values.js';
import type { Input } from './inputs.js';

export interface Posting {
  readonly locale: string;
  readonly timeZone: string;
  /** An HTML form has only text: it cannot tell null from empty, and it rewrites line ends. */
  readonly fromForm: boolean;
  /** A dot is a decimal point in any locale, as in JSON and in a browser's number inputs. */
  readonly plainNumbers: boolean;
  readonly replacesDuration?: boolean;
}

/** Whoever catches it knows the field, and makes a message of the two. */
export class FaultError extends Error {
  constructor(readonly fault: Fault) {
    super(fault.code);
  }
}

export function refuse<Code extends FaultCode>(code: Code, ...values: FaultValues<Code>): never {
  throw new FaultError(fault(code, ...values));
}

function readDigits(posted: Scalar, { locale, plainNumbers }: Posting): string {
  if (typeof posted === 'number') return decimalText(posted);
  const text = String(posted).trim();
  if (plainNumbers && /^-?\d{1,20}(\.\d{1,20})?$/.test(text)) return normalizeDecimal(text);
  if (/^-?[\d.]+e[+-]?\d{1,2}$/i.test(text) && Number.isFinite(Number(text))) return decimalText(Number(text));
  const [plain, local] = [readPlainNumber(text), readLocalNumber(text, locale)];
  if (plain !== undefined && local !== undefined && plain !== local && !plainNumbers) {
    refuse('ambiguousNumber', { whole: local, fraction: text.replace('.', ',') });
  }
  return plain ?? local ?? refuse('number', { example: (1234.5).toLocaleString(locale) });
}

function readNumber({ field }: Input, posted: Scalar, posting: Posting): Scalar {
  if (field.type === 'float') return typeof posted === 'number' ? posted : Number(readDigits(posted, posting));
  if (field.type !== 'integer' && typeof posted === 'number' && Math.abs(posted) > Number.MAX_SAFE_INTEGER) {
    refuse('largeJsonNumber');
  }
  const digits = readDigits(posted, posting);
  if (field.type !== 'decimal' && fractionDigits(digits) > 0) refuse('wholeNumber');
  return field.type === 'integer' ? Number(digits) : digits;
}

function readMoment({ field }: Input, text: string, { locale, timeZone, replacesDuration }: Posting): string {
  if (field.type === 'time') {
    // MySQL's type is also for durations, and PostgreSQL has one with an offset, which it checks itself.
    if (hasOffset(field.column) && /\d[+-]\d/.test(text)) return text.trim();
    // "25:00" is likelier a slip than a duration, unless the row holds one.
    const isDuration =
      holdsDurations(field.column) && (replacesDuration === true || /^-?\d+:\d\d:[\d.]+$/.test(text.trim()));
    const time = readTime(text, locale) ?? (isDuration ? readClock(text, locale) : undefined);
    return isoTime((time ?? refuse('time')).from);
  }
  const period = readDate(text, locale);
  if (!period || period.to - period.from > DAY) refuse('date');
  if (field.type === 'instant') return isoInstant(period.from, period, timeZone);
  if (ISO_DAY.test(text)) return text;
  // Midnight in one zone is the day before in another, and only the sender knows which was meant.
  return period.from % DAY === 0 ? isoDay(period.from) : refuse('dateOnly');
}

function readText({ field, column }: Input, text: string): string {
  if (/\0|\p{Surrogate}/u.test(text)) refuse('badCharacter');
  if (field.type === 'binary' && !/^([\da-f]{2})*$/i.test(text)) refuse('hexadecimal');
  if (field.storage === 'uuid') return UUID.test(text.trim()) ? text.trim().toLowerCase() : refuse('uuid');
  const { input } = column.options;
  if ((input === 'url' || column.kind === 'url' || column.kind === 'image') && text !== '') {
    const address = text.trim();
    const isWhole = address.startsWith('/') || URL.canParse(address);
    return isWhole && isSafeUrl(address) ? address : refuse('url');
  }
  if ((column.kind !== 'email' && input !== 'email') || text === '') return text;
  return isEmail(text.trim(), { require_tld: false }) ? text.trim() : refuse('email');
}

export function readScalar(input: Input, posted: Scalar, posting: Posting): Scalar {
  const { type, choices } = input.field;
  const text = String(posted);
  if (choices) {
    const chosen = choices.find(({ value }) => String(value) === text);
    return chosen ? chosen.value : refuse('oneOf', { choices: choices.map(({ value }) => value).join(', ') });
  }
  if (type === 'boolean') return readBoolean(text) ?? refuse('boolean');
  if (isNumeric(type)) return readNumber(input, posted, posting);
  if (type === 'date' || type === 'time' || type === 'instant') return readMoment(input, text, posting);
  return readText(input, text);
}
