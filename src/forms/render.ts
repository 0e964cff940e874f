// The form as HTML, with Bootstrap's class names.
import { cellText } from '../source/cell-value.js';
import type { FormField } from '../wire/form.js';
import { attributes, html, type Markup } from '../wire/html.js';

export interface RenderedField {
  readonly field: FormField;
  /** The value as the control holds it. */
  readonly text: string;
}

function hidden(name: string, value: string): Markup {
  return html`<input${attributes({ type: 'hidden', name, value })}>`;
}

function checkbox({ name, value, disabled, label }: FormField, id: string): Markup {
  // An unticked box posts nothing, so a hidden twin speaks for it.
  const twin = !disabled && hidden(name, value === null ? '' : 'false');
  const box = attributes({
    class: 'form-check-input',
    type: 'checkbox',
    id,
    name,
    value: 'true',
    checked: value === true,
    disabled,
  });
  return html`<div class="mb-3 form-check">${twin}<input${box}><label class="form-check-label" for="${id}">${label}</label></div>`;
}

function select(field: FormField, common: Markup): Markup {
  const { name, value, multiple, required, disabled, choices = [] } = field;
  const chosen = [value ?? []].flat().map(cellText);
  const options = choices.map((choice) => {
    const text = String(choice.value);
    return html`<option${attributes({ value: text, selected: chosen.includes(text) })}>${choice.label}</option>`;
  });
  // An emptied list posts nothing either.
  const twin = multiple && !disabled && hidden(name, '');
  const blank = !multiple && (!required || value === null) && html`<option value=""></option>`;
  const more = attributes({ multiple, 'data-options-url': field.optionsUrl });
  return html`${twin}<select class="form-select"${common}${more}>${blank}${options}</select>`;
}

function control({ field, text }: RenderedField, id: string): Markup {
  const { name, type, disabled, min, max, step, minLength, maxLength } = field;
  // Stored empty text must not keep the rest of the row from being saved.
  const required = field.required && field.value !== '';
  const common = attributes({
    id,
    name,
    required,
    disabled,
    min,
    max,
    step,
    minlength: minLength,
    maxlength: maxLength,
  });
  if (type === 'select') return select(field, common);
  // The parser drops the first line break of a textarea, so that one is ours.
  if (type === 'textarea') return html`<textarea class="form-control" rows="4"${common}>${`\n${text}`}</textarea>`;
  return html`<input class="form-control"${attributes({ type, value: text })}${common}>`;
}

export function renderForm(
  tableName: string,
  action: string,
  fields: readonly RenderedField[],
  version: string | null,
): string {
  const groups = fields.map((rendered) => {
    const { field } = rendered;
    const id = `dt-${tableName}-${field.name}`;
    if (field.type === 'checkbox') return checkbox(field, id);
    return html`<div class="mb-3"><label class="form-label" for="${id}">${field.label}</label>${control(rendered, id)}</div>`;
  });
  const meta = [version !== null && hidden('_version', version), hidden('_numbers', 'plain')];
  const submit = html`<button class="btn btn-primary" type="submit">Save</button>`;
  return html`<form method="post" action="${action}">${meta}${groups}${submit}</form>`.markup;
}
