import { trustedMarkup } from '../../wire/html.js';
import type { FormField } from '../../wire/form.js';
import type { DataTableRow } from '../../wire/list.js';
import { make } from '../dom.js';
import { asForm } from '../server/answers.js';
import { Field } from './field.js';
import { FieldSet } from './field-set.js';
import { Lines } from './lines/lines.js';
import type { FormHost } from './part.js';
import { fieldIn, ID_ATTRIBUTES, makeUnique, takeLines } from './server-markup.js';

/** Holds a form that the server has written. */
export interface Form {
  readonly element: HTMLFormElement;
  readonly fields: FieldSet;
  /** A row's form is saved to this URL. */
  readonly url: string;
  readonly version?: string;
}

export async function loadForm(host: FormHost, url: string, row?: DataTableRow): Promise<Form> {
  const { server, texts } = host.screen;
  const answer = await server.json(asForm, url, { query: [['_threeStates', '1']] });
  // A field named `action` or `elements` hides the form's own property of that name, so none is used here.
  const element = make<HTMLFormElement>(trustedMarkup(answer.html));
  // The lines go first, since their fields may have the same names as the form's own.
  const taken = answer.fields.map(({ name, lines }) => lines && takeLines(element, name));
  makeUnique(element, ID_ATTRIBUTES);
  // The server's messages are better, and the browser's checks could block a stored value that nobody has touched.
  element.setAttribute('novalidate', '');
  const version = element.querySelector<HTMLInputElement>('[name=_version]')?.value;
  const groups = answer.fields.map(({ name }) => fieldIn(element, name));
  const parts = answer.fields.map((described, place) => {
    const markup = taken[place];
    if (markup) return new Lines(host, markup.element, described, markup.lines);
    const field = new Field(host, groups[place]!, described, currencyOf(described, row));
    if (described.writeOnly && version !== undefined) field.control.placeholder = texts.keptIfBlank;
    return field;
  });
  const origin = version !== undefined ? 'stored' : server.locate(url).searchParams.has('_from') ? 'copy' : 'blank';
  return { element, fields: new FieldSet(element, parts, origin), version, url: element.getAttribute('action')! };
}

function currencyOf({ name }: FormField, row?: DataTableRow): string | undefined {
  const own = row?._currencies?.[name];
  return own && /^[a-z]{3}$/i.test(own) ? own : undefined;
}
