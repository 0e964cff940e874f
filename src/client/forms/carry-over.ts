import type { FieldSet } from './field-set.js';
import type { WantedRow } from './part.js';

/** Starts the create form of a picker's row with what the picker knows. It is not typing that could be lost. */
export function carryOver(form: FieldSet, { text, chosen }: WantedRow): void {
  const blank = form.fields.filter((field) => form.open.includes(field) && field.isBlank);
  for (const field of blank) if (field.picker && chosen.has(field.name)) field.startWith(chosen.get(field.name));
  const ofType = (type: string): typeof blank =>
    blank.filter(({ described }) => described.type === type && !described.writeOnly);
  // A picker most often names its rows by one of these.
  const naming = ofType('text').filter(({ name }) => /^(name|title|label)$/i.test(name));
  const required = ofType('text').filter(({ described }) => described.required);
  const [field] = [...(/^\S+@\S+$/.test(text) ? ofType('email') : []), ...naming, ...required, ...ofType('text')];
  if (text !== '') field?.startWith(text);
}
