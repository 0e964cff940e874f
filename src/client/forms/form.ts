import { trustedMarkup } from '../../wire/html.js';
import type { DataTableRow } from '../../wire/list.js';
import { findAll, make } from '../dom.js';
import type { Screen } from '../screen.js';
import { asForm } from '../server/answers.js';
import { Field } from './field.js';

export type Values = Record<string, string | string[]>;
export type Errors = Record<string, string[]>;

/** Holds a form that the server has written. */
export interface Form {
  readonly element: HTMLFormElement;
  readonly fields: Field[];
  /** A row's form is saved to this URL. */
  readonly url: string;
  readonly version?: string;
}

let formsLoaded = 0;

/** Reads a form from the server. `report` is called when the search of one of its pickers fails. */
export async function loadForm(
  screen: Screen,
  url: string,
  report: (error: unknown) => void,
  row?: DataTableRow,
): Promise<Form> {
  const answer = await screen.server.json(asForm, url, { query: [['_threeStates', '1']] });
  // A field named `action` or `elements` hides the form's own property of that name, so none is used here.
  const element = make<HTMLFormElement>(trustedMarkup(answer.html));
  makeIdsUnique(element, `f${++formsLoaded}-`);
  // The server's messages are better, and the browser's checks could block a stored value that nobody has touched.
  element.setAttribute('novalidate', '');
  const version = element.querySelector<HTMLInputElement>('[name=_version]')?.value;
  const fields = answer.fields.map((described) => {
    // The fields of an action or a bulk edit are named `input[…]` and `values[…]`.
    const name = CSS.escape(described.name);
    const group = element.querySelector(`[name="${name}"], [name$="[${name}]"]`)!.closest<HTMLElement>('.mb-3')!;
    // The row's own currency may be typed with an amount. It is not shown, since another field may change it.
    const { currency } = described.format ?? {};
    if (currency) group.dataset.currency = currency;
    const own = row?._currencies?.[described.name];
    const format = { ...described.format, currency: own && /^[a-z]{3}$/i.test(own) ? own : currency };
    const field = new Field(screen, group, { ...described, format }, report);
    if (described.writeOnly && version !== undefined) field.control.placeholder = screen.texts.keptIfBlank;
    return field;
  });
  return { element, fields, version, url: element.getAttribute('action')! };
}

/** Prefixes the form's ids, because several cells and a dialog can hold the same field at once. */
function makeIdsUnique(form: HTMLElement, prefix: string): void {
  for (const name of ['id', 'for', 'aria-describedby'])
    for (const node of findAll(form, `[${name}]`)) node.setAttribute(name, prefix + node.getAttribute(name)!);
}

export function valuesOf(fields: readonly Field[]): Values {
  return Object.fromEntries(fields.filter(({ answered }) => answered).map(({ name, value }) => [name, value]));
}

export async function problemsOf(fields: readonly Field[]): Promise<Errors | undefined> {
  const found = await Promise.all(fields.map(async (field) => [field.name, await field.problem()] as const));
  const entries = found.flatMap(([name, problem]) => (problem ? [[name, [problem]] as [string, string[]]] : []));
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}
