import { isNumeric } from '../query/field.js';
import { cellText } from '../source/cell-value.js';
import type { FormField, InputType } from '../wire/form.js';
import type { CellValue, Choice, Option } from '../wire/values.js';
import { formValue } from './input-text.js';
import type { Input } from './inputs.js';
import { boundsOf } from './rules.js';

const TIME_OF_DAY = /^([01]\d|2[0-3]):\d\d(:[\d.]+)?$/;

/** A control that cannot hold the stored value would post it back blank, so such a value gets a plainer one. */
function typeOf({ column, field, relation }: Input, value: CellValue): InputType {
  if (relation || field.choices) return 'select';
  if (field.type === 'boolean') return 'checkbox';
  const text = cellText(value);
  if (column.kind === 'html' || field.type === 'json' || field.list || /[\r\n]/.test(text)) return 'textarea';
  const holds = (valid: boolean, type: InputType): InputType => (value === null || valid ? type : 'text');
  if (isNumeric(field.type)) return holds(Number.isFinite(Number(text)), 'number');
  if (field.type === 'date') return holds(/^\d{4}-/.test(text) && !Number.isNaN(Date.parse(text)), 'date');
  if (field.type === 'instant') return holds(/^\d{4}-.*Z$/.test(text), 'datetime-local');
  if (field.type === 'time') return holds(TIME_OF_DAY.test(text), 'time');
  return column.kind === 'email' ? 'email' : 'text';
}

function choicesOf({ field, relation }: Input, cell: CellValue): Choice[] | undefined {
  const current = [cell ?? []].flat();
  if (relation) return (current as Option[]).map(({ id, label }) => ({ value: id, label }));
  if (!field.choices) return undefined;
  // A stored value that is no longer a choice must survive an edit of another field.
  const retired = current.filter((value) => field.choices!.every((choice) => String(choice.value) !== cellText(value)));
  return [...field.choices, ...retired.map((value) => ({ value: value as Choice['value'], label: cellText(value) }))];
}

function limitsOf(input: Input, type: InputType): Partial<FormField> {
  const { field, capacity, tableRules, entityRules } = input;
  const { characters, range, scale } = field.column?.transformer || field.list ? ({} as Input['capacity']) : capacity;
  // Browsers count steps from `min` in floating point, which fails for very long bounds.
  const [min, max] = (range ?? []).map((bound) => (bound.length <= 15 ? Number(bound) : undefined));
  const bounds = boundsOf([...tableRules, ...entityRules], { maxLength: characters, min, max });
  if (type === 'number') {
    const step = scale === undefined || scale > 6 ? 'any' : (10 ** -scale).toFixed(scale);
    return { min: bounds.min, max: bounds.max, step };
  }
  if (type === 'datetime-local' || type === 'time') return { step: 'any' };
  const isText = type === 'text' || type === 'email' || type === 'textarea';
  return isText ? { minLength: bounds.minLength, maxLength: bounds.maxLength } : {};
}

export function describeInput(input: Input, cell: CellValue, disabled: boolean, optionsUrl: string): FormField {
  const { column, relation, required } = input;
  const value = formValue(input, cell);
  const type = typeOf(input, value);
  return {
    name: column.key,
    type,
    label: column.title,
    value,
    required: required && !disabled,
    disabled,
    choices: choicesOf(input, cell),
    multiple: type === 'select' && column.many ? true : undefined,
    optionsUrl: relation && !disabled ? optionsUrl : undefined,
    ...(disabled ? {} : limitsOf(input, type)),
  };
}
