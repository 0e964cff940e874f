import type { Choices, DeclaredChoice } from '../declare/column-options.js';
import { type DataTableContext, inWords, type Words } from '../declare/context.js';
import { type Field, isNumeric } from '../query/field.js';
import { DeclarationError, suggest } from '../support/errors.js';
import type { Choice, Scalar } from '../wire/values.js';

/** Under a symbol, a label that is a function survives copies of its choice, and stays out of JSON. */
const LABEL = Symbol('label');

type KeptChoice = Choice & { readonly [LABEL]?: Words };

function kept(choice: DeclaredChoice): KeptChoice {
  const { label, value } = choice;
  return typeof label === 'function' ? { ...choice, label: String(value), [LABEL]: label } : { ...choice, label };
}

export function listChoices(choices: Choices): readonly Choice[] {
  if (Array.isArray(choices)) return (choices as readonly DeclaredChoice[]).map(kept);
  return Object.entries(choices).map(([value, look]: [string, Words | Omit<DeclaredChoice, 'value'>]) =>
    kept(typeof look === 'object' ? { ...look, value } : { value, label: look }),
  );
}

/** Puts the labels into the caller's words. It gives the same list if no label depends on the caller. */
export function choicesFor(choices: readonly KeptChoice[] | undefined, context: DataTableContext): typeof choices {
  if (!choices?.some((choice) => choice[LABEL])) return choices;
  return choices.map((choice) => ({ ...choice, label: inWords(choice[LABEL] ?? choice.label, context) }));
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
