import { loadedValue, storedValue } from '../definition/entity-value.js';
import { loadedType, reloaded } from '../definition/loaded-type.js';
import { isNumeric } from '../query/field.js';
import { isTimeOfDay } from '../query/typed-date.js';
import { isTooDeep, MOST_LEVELS } from '../request/depth.js';
import type { PostedForm } from '../request/posted-form.js';
import { cellText } from '../source/cell-value.js';
import { decimalText, normalizeDecimal } from '../support/decimal.js';
import { aboutField, fault, type FieldErrors } from '../support/message.js';
import { isDictionary, isScalar } from '../support/objects.js';
import type { CellValue } from '../wire/values.js';
import { overflowOf } from './capacity.js';
import { wouldFlatten } from './edited-field.js';
import { formValue, inputText, isUntouched } from './input-text.js';
import { type EntityInput, type Form, holdsList, type Input } from './inputs.js';
import { type Posting, readScalar, FaultError, refuse } from './read-scalar.js';
import { applyTransform } from './transform.js';

export interface Changes<Kind extends Input = EntityInput> {
  /** Holds only the values that differ from the row. A relation is its id, or its ids, as text. */
  readonly values: Map<Kind, CellValue>;
  readonly errors: FieldErrors;
}

interface ListPosting extends Posting {
  readonly mostInList: number;
}

function readList(input: Input, posted: unknown, posting: ListPosting): CellValue[] {
  // Where only a transformer makes it a list, a file has the entries in one text, between commas.
  const isJoined = !input.column.many && !posting.fromForm;
  const lines = typeof posted === 'string' && !input.relation && (!input.field.choices || isJoined);
  // Express turns a long repeated parameter into an object with numeric keys.
  const given = posting.fromForm && isDictionary(posted) ? Object.values(posted) : [posted ?? []].flat();
  const items = (lines ? posted.split(isJoined ? /\r\n?|\n|, */ : /\r\n?|\n/) : given).filter((item) => item !== '');
  if (items.length > posting.mostInList) refuse('mostEntries', { max: posting.mostInList });
  const values = items.map((item) => readSingle(input, item, posting) ?? refuse('emptyEntry'));
  if (
    input.field.column?.type === 'simple-array' &&
    !input.relation &&
    values.some((value) => cellText(value).includes(','))
  ) {
    refuse('commaInEntry');
  }
  return input.relation || input.field.choices ? [...new Set(values)] : values;
}

function readSingle(input: Input, given: unknown, posting: ListPosting): CellValue {
  const { field, relation } = input;
  const posted = relation && isDictionary(given) && 'id' in given ? given.id : given;
  if (posted === null) return null;
  if (!isScalar(posted)) refuse('singleValue');
  const isText = field.type === 'text' && field.storage !== 'uuid' && !field.choices && !relation;
  if (!isText && String(posted).trim() === '') return null;
  return relation ? String(posted) : readScalar(input, posted, posting);
}

export function readJson(posted: unknown, fromForm: boolean): CellValue {
  if (!fromForm) return posted as CellValue;
  if (isTooDeep(String(posted))) refuse('tooDeep', { max: MOST_LEVELS });
  const wholeNumbers =
    String(posted)
      .replace(/"(\\.|[^"\\])*"/g, '')
      .match(/(?<![\d.])\d{16,}(?![\d.e])/gi) ?? [];
  if (wholeNumbers.some((digits) => decimalText(Number(digits)) !== digits)) {
    refuse('longJsonNumber');
  }
  try {
    return posted === '' ? null : (JSON.parse(posted as string) as CellValue);
  } catch {
    return refuse('json');
  }
}

/** Text such as "[draft] Hello" starts like JSON by chance. */
function readJsonOrText(text: string): CellValue {
  try {
    JSON.parse(text);
  } catch {
    return text;
  }
  return readJson(text, true);
}

/** A transformer that keeps JSON may be there for documents or for text. The row's value tells which, if it has one. */
function readDocument({ field }: Input, posted: unknown, current: CellValue | undefined, fromForm: boolean): CellValue {
  if (typeof posted !== 'string') return posted as CellValue;
  if (fromForm && posted === '') return null;
  // The form shows stored text as JSON, in quotes.
  if (typeof current === 'string') return fromForm && /^\s*["[{]/.test(posted) ? readJsonOrText(posted) : posted;
  const isEmpty = current === null || current === undefined;
  const mayBeText = isEmpty ? !fromForm || loadedType(field.column!)?.kind === 'any' : !fromForm && isScalar(current);
  if (!mayBeText || /^\s*(\{|\[\s*["[{])/.test(posted)) return readJson(posted, true);
  return /^\s*\[/.test(posted) ? readJsonOrText(posted) : posted;
}

function readValue(input: Input, posted: unknown, current: CellValue | undefined, posting: ListPosting): CellValue {
  const { fromForm } = posting;
  if (wouldFlatten(input, current)) refuse('notEditable');
  if (input.field.type === 'json' && !input.relation)
    return input.column.field!.type === 'json'
      ? readJson(posted, fromForm)
      : readDocument(input, posted, current, fromForm);
  if (holdsList(input)) return posted === null && !input.relation ? null : readList(input, posted, posting);
  if (!fromForm || typeof posted !== 'string') return readSingle(input, posted, posting);
  if (posted === '' && input.required) refuse('required');
  if (posted === '' && input.nullable) return null;
  if (posted === '' && input.field.type === 'boolean') return false;
  const keepsCrlf = typeof current === 'string' && current.includes('\r\n');
  return readSingle(input, keepsCrlf ? posted : posted.replaceAll('\r\n', '\n'), posting);
}

export function isSame({ field, relation }: Input, value: unknown, current: CellValue): boolean {
  if (value === null || current === null) return value === current;
  if (Array.isArray(value) && Array.isArray(current) && (relation || field.choices)) {
    const texts = (list: unknown[]): string => JSON.stringify(list.map(String).sort());
    return texts(value) === texts(current);
  }
  if (!isScalar(value) || !isScalar(current) || field.type === 'json')
    return JSON.stringify(value) === JSON.stringify(current);
  const exact = !relation && isNumeric(field.type) && /^-?[\d.]+$/.test(String(value));
  return exact && typeof value === typeof current
    ? normalizeDecimal(String(value)) === normalizeDecimal(String(current))
    : String(value) === String(current);
}

/** Says whether the form came back as it went out, which no conversion or check may then disturb. */
function isLeftAlone(input: Input, posted: unknown, current: CellValue, { fromForm, timeZone }: ListPosting): boolean {
  if (!fromForm) return JSON.stringify(posted) === JSON.stringify(current);
  if (holdsList(input) && (input.relation || input.field.choices)) {
    return isSame(
      input,
      [posted].flat().filter((item) => item !== ''),
      current ?? [],
    );
  }
  return typeof posted === 'string' && isUntouched(input, inputText(input, current, timeZone), posted);
}

/** Behind a transformer, the entity must get a value of its own type that means the same. */
function checkLoadable({ column, field }: Input, value: CellValue): void {
  // The writer converts by the column's own field.
  const loaded = loadedValue(column.field as Input['field'], value);
  if (loaded === undefined) refuse('notValid');
  const isExact = field.storage === 'bigint' || field.storage === 'decimal';
  if (isExact && typeof loaded === 'number' && Math.abs(loaded) > Number.MAX_SAFE_INTEGER) refuse('tooLarge');
  if (!field.list || !Array.isArray(loaded) || loaded.length === 0) return;
  const again = reloaded(field.column!, loaded);
  if (Array.isArray(again) && again.length > loaded.length)
    refuse(loaded.join('').includes(',') ? 'commaInEntry' : 'notValid');
}

function checkFits(input: Input, value: CellValue): void {
  if (value === null && !input.nullable) refuse('required');
  if (value !== null && !input.relation && input.field.column?.transformer) checkLoadable(input, value);
  // An amount is checked once its currency is settled.
  if (value === null || input.relation || input.column.stored || Object.keys(input.capacity).length === 0) return;
  const overflow = overflowOf(input.capacity, storedValue(input.column.field as Input['field'], value));
  // The column's bounds are those of the stored value, which may be in other units.
  if (overflow) throw new FaultError(input.field.column!.transformer ? fault('tooLarge') : overflow);
}

/** Compares the posted values with the `row`, and converts those that differ. A new row or an action has no `row`. Lines are left to `readLines`. */
export function readChanges<Kind extends Input>(
  { inputs, rulesClass, strayMessage, reading, mostInList }: Form<Kind>,
  { values: sent, fromForm, plainNumbers }: PostedForm,
  row?: Record<string, CellValue>,
): Changes<Kind> {
  const posting = { locale: reading.locale, timeZone: reading.timeZone, fromForm, plainNumbers, mostInList };
  const stray = Object.keys(sent).filter((key) => inputs.every(({ column }) => column.key !== key));
  const errors = Object.fromEntries(stray.map((key) => [key, [strayMessage(key)]]));
  const changes: Changes<Kind> = { values: new Map(), errors };
  for (const input of inputs) {
    if (input.lines) continue;
    const { key, title, options } = input.column;
    const given = Object.hasOwn(sent, key) ? sent[key] : undefined;
    // A ticked box comes after its hidden twin.
    const isBox = fromForm && input.field.type === 'boolean' && !holdsList(input) && Array.isArray(given);
    const posted: unknown = isBox ? given.at(-1) : given;
    if (row && options.writeOnly && posted === '') continue;
    const current = row && !options.writeOnly ? formValue(input, row[key]) : undefined;
    if (posted === undefined || (current !== undefined && isLeftAlone(input, posted, current, posting))) continue;
    // A default that the form showed, and the user then cleared, is not wanted.
    const cleared = input.field.type === 'boolean' || (input.nullable && input.constantDefault !== null);
    const filledElsewhere = (input.hasDefault && !cleared) || input.chosenBy || options.fillFrom;
    if (!row && fromForm && posted === '' && filledElsewhere) continue;
    try {
      const replacesDuration = input.field.type === 'time' && typeof current === 'string' && !isTimeOfDay(current);
      const value = readValue(
        input,
        applyTransform(rulesClass, input, posted),
        current,
        replacesDuration ? { ...posting, replacesDuration } : posting,
      );
      if (current !== undefined && isSame(input, value, current)) continue;
      checkFits(input, value);
      changes.values.set(input, value);
    } catch (error) {
      if (!(error instanceof FaultError)) throw error;
      changes.errors[key] = [aboutField(title, error.fault)];
    }
  }
  return changes;
}

/** Says whether the form says anything new about the row, valid or not. */
export function isTouched({ values, errors }: Changes<Input>): boolean {
  return values.size + Object.keys(errors).length > 0;
}
