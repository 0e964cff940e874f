// Puts a value, as JSON has it, into the controls of a field.
import type { FormField } from '../../wire/form.js';
import type { Option, Scalar } from '../../wire/values.js';
import { findAll } from '../dom.js';
import type { Screen } from '../screen.js';
import { isDictionary } from '../server/loose-json.js';
import { writeNumber } from './local-numbers.js';

/** Lists the entries of a value. A related row comes as an option, or as an id that the field's `choices` name. */
export function optionsIn(value: unknown, { choices = [] }: FormField): Option[] {
  return [value ?? []].flat().map((entry) => {
    if (isDictionary(entry)) return entry as Option;
    const id = entry as Scalar;
    return { id, label: choices.find((choice) => String(choice.value) === String(id))?.label ?? String(id) };
  });
}

function wallTime(instant: string, timeZone: string | undefined): string {
  // Swedish writes a date and a time as ISO 8601 does.
  return new Date(instant).toLocaleString('sv', { timeZone }).replace(' ', 'T').replace(/:00$/, '');
}

function textOf(value: unknown, { type, format }: FormField, { locale, timeZone }: Screen): string {
  if (value === null || value === undefined) return '';
  if (Array.isArray(value) && value.every((entry) => typeof entry !== 'object')) return value.join('\n');
  if (typeof value === 'object') return JSON.stringify(value, null, 2);
  const text = `${value as Scalar}`;
  if (type === 'number') return writeNumber(text, locale, format);
  return type === 'datetime-local' ? wallTime(text, timeZone) : text;
}

export function writeValue(screen: Screen, element: HTMLElement, described: FormField, value: unknown): void {
  for (const control of findAll<HTMLInputElement | HTMLSelectElement>(element, '[name]:not([type=hidden])')) {
    if (control instanceof HTMLSelectElement) select(control, optionsIn(value, described));
    else if (control.type === 'checkbox') control.checked = value === true;
    else if (control.type === 'radio') control.checked = control.value === `${(value ?? '') as Scalar}`;
    else control.value = textOf(value, described, screen);
  }
}

function select(list: HTMLSelectElement, options: readonly Option[]): void {
  list.selectedIndex = -1;
  for (const { id, label } of options.length > 0 || list.multiple ? options : [{ id: '', label: '' }]) {
    const known = [...list.options].find(({ value }) => value === String(id));
    (known ?? list.appendChild(new window.Option(label, String(id)))).selected = true;
  }
}
