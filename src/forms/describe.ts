import { type DataTableContext, inWords } from '../declare/context.js';
import { isLongText } from '../definition/entity-schema.js';
import { isNumeric } from '../query/field.js';
import { cellText } from '../source/cell-value.js';
import type { FormField, InputType } from '../wire/form.js';
import type { DataTableTexts } from '../wire/texts.js';
import type { CellValue, Choice, Option } from '../wire/values.js';
import { wouldFlatten } from './edited-field.js';
import { formValue } from './input-text.js';
import { type Input, holdsList } from './inputs.js';
import { boundsOf } from './rules.js';

const LONGEST_LINE = 255;
const TIME_OF_DAY = /^([01]\d|2[0-3]):\d\d(:[\d.]+)?$/;

/** A control that cannot hold the stored value would post it back blank, so such a value gets a plainer one. */
function typeOf({ column, field, relation, tableRules, entityRules }: Input, value: CellValue): InputType {
  const { input } = column.options;
  if (input === 'radio' || input === 'select') return input;
  if (relation || field.choices) return 'select';
  if (field.type === 'boolean') return 'checkbox';
  const text = cellText(value);
  if (field.type === 'json' || field.list || /[\r\n]/.test(text)) return 'textarea';
  if (input) return input;
  const { maxLength = Infinity } = boundsOf([...tableRules, ...entityRules], {});
  if (column.kind === 'html' || (column.kind === 'text' && isLongText(field) && maxLength > LONGEST_LINE))
    return 'textarea';
  const holds = (valid: boolean, type: InputType): InputType => (value === null || valid ? type : 'text');
  if (isNumeric(field.type)) return holds(Number.isFinite(Number(text)), 'number');
  if (field.type === 'date') return holds(/^\d{4}-/.test(text) && !Number.isNaN(Date.parse(text)), 'date');
  if (field.type === 'instant') return holds(/^\d{4}-.*Z$/.test(text), 'datetime-local');
  if (field.type === 'time') return holds(TIME_OF_DAY.test(text), 'time');
  return column.kind === 'email' ? 'email' : 'text';
}

export function yesAndNo({ yes, no }: DataTableTexts): Choice[] {
  return [
    { value: true, label: yes },
    { value: false, label: no },
  ];
}

function choicesOf({ field, relation, column }: Input, cell: CellValue, texts: DataTableTexts): Choice[] | undefined {
  const current = [cell ?? []].flat();
  if (relation) return (current as Option[]).map(({ id, label }) => ({ value: id, label }));
  if (!field.choices) return field.type === 'boolean' && column.options.input ? yesAndNo(texts) : undefined;
  // A stored value that is no longer a choice must survive an edit of another field.
  const retired = current.filter((value) => field.choices!.every((choice) => String(choice.value) !== cellText(value)));
  return [...field.choices, ...retired.map((value) => ({ value: value as Choice['value'], label: cellText(value) }))];
}

function limitsOf(input: Input, type: InputType): Partial<FormField> {
  const { field, column, capacity, tableRules } = input;
  // The entity's bounds are then in other units.
  const entityRules = column.stored ? [] : input.entityRules;
  const { characters, range, scale } =
    field.column?.transformer || field.list || column.stored ? ({} as Input['capacity']) : capacity;
  // Browsers count steps from `min` in floating point, which fails for very long bounds.
  const [min, max] = (range ?? []).map((bound) => (bound.length <= 15 ? Number(bound) : undefined));
  const bounds = boundsOf([...tableRules, ...entityRules], { maxLength: characters, min, max });
  if (type === 'number') {
    const step = scale === undefined || scale > 6 ? 'any' : (10 ** -scale).toFixed(scale);
    return { min: bounds.min, max: bounds.max, step };
  }
  if (type === 'datetime-local' || type === 'time') return { step: 'any' };
  const isText = ['text', 'email', 'textarea', 'password', 'url', 'tel'].includes(type);
  return isText ? { minLength: bounds.minLength, maxLength: bounds.maxLength } : {};
}

export interface Showing {
  readonly context: DataTableContext;
  readonly texts: DataTableTexts;
  readonly cell: CellValue;
  readonly disabled: boolean;
  /** The row has a value already, which a write-only field may leave as it is. */
  readonly isStored: boolean;
  readonly optionsUrl: string;
}

function formatOf({ field, column }: Input): FormField['format'] {
  const { decimals = column.currency ? undefined : field.scale, grouping, currency } = column.options;
  return column.kind === 'text' ? { grouping: false } : { decimals, grouping, currency };
}

export function describeInput(input: Input, showing: Showing): FormField {
  const { column, relation, required, nullable } = input;
  const { context, texts, isStored, optionsUrl } = showing;
  const disabled = showing.disabled || wouldFlatten(input, showing.cell);
  const { help, placeholder, section, writeOnly } = column.options;
  const cell = writeOnly ? null : showing.cell;
  const value = formValue(input, cell);
  const type = typeOf(input, value);
  return {
    name: column.key,
    type,
    label: column.title,
    value,
    required: required && !disabled && !(writeOnly && isStored),
    disabled,
    choices: choicesOf(input, cell, texts),
    multiple: type === 'select' && holdsList(input) ? true : undefined,
    optionsUrl: relation && !disabled ? optionsUrl : undefined,
    help: inWords(help, context),
    placeholder: inWords(placeholder, context),
    section: inWords(section, context),
    writeOnly: writeOnly || undefined,
    nullable: ((type === 'checkbox' || type === 'radio') && nullable) || undefined,
    format: type === 'number' ? formatOf(input) : undefined,
    ...(disabled ? {} : limitsOf(input, type)),
  };
}
