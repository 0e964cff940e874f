import type { Choices } from '../declare/column-options.js';
import { type Field, isNumeric } from '../query/field.js';
import { DeclarationError, suggest } from '../support/errors.js';
import type { Choice, Scalar } from '../wire/values.js';

export function listChoices(choices: Choices): readonly Choice[] {
  if (Array.isArray(choices)) return choices as readonly Choice[];
  return Object.entries(choices).map(([value, look]: [string, string | Omit<Choice, 'value'>]) =>
    typeof look === 'string' ? { value, label: look } : { ...look, value },
  );
}

/** Object keys are always text, so each value gets the type that the field stores. */
function storedValue(field: Field, value: Scalar): Scalar {
  const text = String(value);
  if (field.choices) {
    const stored = field.choices.find((choice) => String(choice.value) === text);
    if (stored) return stored.value;
    const valid = field.choices.map((choice) => String(choice.value));
    throw new DeclarationError(`the choice "${text}" is not in the column's enum. ${suggest(text, valid)}`);
  }
  if (field.type === 'boolean') return text === 'true';
  if (field.type === 'integer' || field.type === 'float') return Number(value);
  return isNumeric(field.type) ? text : value;
}

export function withChoices<Resolved extends Field>(field: Resolved, declared: Choices | undefined): Resolved {
  if (!declared && field.choices) return field;
  if (!declared) throw new DeclarationError(`"${field.id}" is not an enum, so it needs the "choices" option.`);
  const choices = listChoices(declared).map((choice) => ({ ...choice, value: storedValue(field, choice.value) }));
  return { ...field, choices };
}
