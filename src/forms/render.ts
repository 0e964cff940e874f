// Renders a form as HTML, with Bootstrap's class names.
import { cellText } from '../source/cell-value.js';
import { groupBy } from '../support/objects.js';
import type { FormField } from '../wire/form.js';
import { attributes, html, type Markup } from '../wire/html.js';
import type { DataTableTexts } from '../wire/texts.js';
import { yesAndNo } from './describe.js';
import { REMOVE_LINE, SPARE_LINE } from './read-lines.js';

export interface RenderedField {
  readonly field: FormField;
  /** The control holds the value as this text. */
  readonly text: string;
  /** A field of lines has these, and a blank line. */
  readonly lines?: { readonly rows: readonly RenderedLine[]; readonly blank: readonly RenderedField[] };
}

export interface RenderedLine {
  readonly id?: string;
  readonly fields: readonly RenderedField[];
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
  return html`${twin}<input${box}><label class="form-check-label" for="${id}">${label}</label>`;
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
    placeholder: field.placeholder,
    autocomplete: type === 'password' ? 'new-password' : undefined,
    'aria-describedby': field.help === undefined ? undefined : `${id}-help`,
  });
  if (type === 'select') return select(field, common);
  // The parser drops the first line break of a textarea, so that one is ours.
  if (type === 'textarea') return html`<textarea class="form-control" rows="4"${common}>${`\n${text}`}</textarea>`;
  // A colour input would post anything else back as black.
  const holds = type !== 'color' || /^#[\da-f]{6}$/.test(text);
  return html`<input class="form-control"${attributes({ type: holds ? type : 'text', value: text })}${common}>`;
}

function radios(field: FormField, id: string, none: string): Markup {
  const { name, value, label, required, nullable, disabled, help, choices = [] } = field;
  const options = [...choices, ...(nullable && !required ? [{ value: '', label: none }] : [])].map((choice, index) => {
    const [own, text] = [`${id}-${index}`, String(choice.value)];
    const state = { checked: text === cellText(value), required, disabled };
    const input = attributes({ class: 'form-check-input', type: 'radio', id: own, name, value: text, ...state });
    return html`<div class="form-check form-check-inline"><input${input}><label class="form-check-label" for="${own}">${choice.label}</label></div>`;
  });
  const own = attributes({ id, 'aria-describedby': help === undefined ? undefined : `${id}-help` });
  return html`<fieldset${own}><legend class="form-label fs-6">${label}</legend>${options}</fieldset>`;
}

function group(rendered: RenderedField, id: string, texts: DataTableTexts): Markup {
  // A browser must not insist on a field that may not exist, or that the server fills.
  const { showIf = {}, fillFrom } = rendered.field;
  const field = Object.keys(showIf).length > 0 || fillFrom ? { ...rendered.field, required: false } : rendered.field;
  const help = field.help !== undefined && html`<div class="form-text" id="${id}-help">${field.help}</div>`;
  if (rendered.lines) {
    const own = attributes({ id, 'data-name': field.name });
    return html`<fieldset class="mb-3"${own}><legend class="form-label fs-6">${field.label}</legend>${help}${lines(rendered, id, texts)}</fieldset>`;
  }
  if (field.type === 'checkbox' && !field.nullable)
    return html`<div class="mb-3 form-check">${checkbox(field, id)}${help}</div>`;
  if (field.type === 'radio') return html`<div class="mb-3">${radios(field, id, texts.noValue)}${help}</div>`;
  // A box has only two states.
  const shown: FormField = field.type === 'checkbox' ? { ...field, type: 'select', choices: yesAndNo(texts) } : field;
  return html`<div class="mb-3"><label class="form-label" for="${id}">${field.label}</label>${control({ ...rendered, field: shown }, id)}${help}</div>`;
}

/** Without a script, a line is removed by a box, and added by filling in the spare one. */
function lines({ field: parent, lines: given }: RenderedField, id: string, texts: DataTableTexts): Markup[] {
  const { rows, blank } = given!;
  const { type, disabled } = parent;
  const spare: RenderedLine = {
    fields: blank
      .filter(({ field }) => !field.disabled)
      .map(({ field }) => ({ field: { ...field, value: null, required: false }, text: '' })),
  };
  const hasRoom = !disabled && rows.length < parent.lines!.max;
  return [...rows, ...(hasRoom ? [spare] : [])].map((line, place) => {
    const nameOf = (key: string): string => `${parent.name}${type === 'lines' ? `[${place}]` : ''}[${key}]`;
    const controls = line.fields.map(({ field, text }) =>
      group({ field: { ...field, name: nameOf(field.name) }, text }, `${id}-${place}-${field.name}`, texts),
    );
    if (line === spare)
      return html`<fieldset><legend class="fs-6">${texts.create}</legend>${hidden(nameOf(SPARE_LINE), 'true')}${controls}</fieldset>`;
    const box = attributes({ class: 'form-check-input', type: 'checkbox', name: nameOf(REMOVE_LINE), value: 'true' });
    const isRemovable = !disabled && (type === 'lines' || !parent.required);
    const remove = isRemovable && html`<label class="form-check mb-3"><input${box}>${texts.delete}</label>`;
    return html`<fieldset>${!disabled && hidden(nameOf('DT_RowId'), line.id ?? '')}${controls}${remove}</fieldset>`;
  });
}

/** In a bulk edit, an unticked box would not say whether it means "no" or "as it is". */
function withoutBox(field: FormField, texts: DataTableTexts): FormField {
  if (field.type !== 'checkbox' || field.nullable) return field;
  return { ...field, type: 'radio', choices: yesAndNo(texts) };
}

export interface FormParts {
  /** Makes the ids of its controls unique on a page. */
  readonly name: string;
  readonly action: string;
  readonly fields: readonly RenderedField[];
  readonly version: string | null;
  readonly texts: DataTableTexts;
  /** The values are posted under this key of the body. */
  readonly under?: string;
}

export function renderForm({ name, action, fields, version, texts, under }: FormParts): string {
  const sections = [...groupBy(fields, ({ field }) => field.section)].map(([title, members]) => {
    const groups = members.map(({ field, ...rest }) => {
      const named = under ? { ...field, name: `${under}[${field.name}]` } : field;
      return group(
        { field: under === 'values' ? withoutBox(named, texts) : named, ...rest },
        `dt-${name}-${field.name}`,
        texts,
      );
    });
    return title === undefined
      ? groups
      : html`<fieldset class="dt-section"><legend>${title}</legend>${groups}</fieldset>`;
  });
  const meta = [version !== null && hidden('_version', version), hidden('_numbers', 'plain')];
  const submit = html`<button class="btn btn-primary" type="submit">${texts.save}</button>`;
  return html`<form method="post" action="${action}">${meta}${sections}${submit}</form>`.markup;
}
