import { html } from '../../wire/html.js';
import { fillIn } from '../../wire/texts.js';
import { afterTyping, find, make } from '../dom.js';
import type { Screen } from '../screen.js';
import { ServerError } from '../server/refusals.js';
import type { Form } from './form.js';
import { type Part, problemsOf, type Values, valuesOf } from './part.js';

/** Adds a tick box to each field, and shows the `preview` of the ticked ones. The result lists the ticked fields. */
export function pickFields(
  { texts }: Screen,
  form: Form,
  dialog: HTMLElement,
  preview: (values: Values) => Promise<string>,
): () => Part[] {
  const boxes = new Map(form.fields.parts.map((field) => [field, addBox(field, texts.changeField)]));
  form.fields.isSet = (field) => boxes.get(field)!.checked;
  const ticked = (): Part[] => form.fields.parts.filter(form.fields.isSet);
  const status = make(html`<span class="dt-preview" role="status"></span>`);
  const save = find<HTMLButtonElement>(dialog, '.modal-footer .btn-primary');
  find(dialog, '.modal-footer').prepend(status);

  const describe = async (fields: Part[]): Promise<string> => {
    const incomplete = fields.some(isIncomplete);
    // Checking a picker would choose a row for the text in it, so there is no preview while one is being typed in.
    if (
      fields.length === 0 ||
      incomplete ||
      fields.some(({ hasLooseText }) => hasLooseText) ||
      (await problemsOf(fields)).size > 0
    )
      return '';
    // A region that is about to be emptied would be refused.
    await form.fields.settle();
    return preview(valuesOf(fields)).catch((error: unknown) =>
      error instanceof ServerError ? (Object.values(error.errors ?? {}).flat()[0] ?? error.message) : '',
    );
  };
  // A preview reads every selected row, so only one runs at a time.
  let [turn, last] = [0, Promise.resolve()];
  const previewSoon = afterTyping(() => {
    const asked = turn;
    last = last.then(async () => {
      const text = asked === turn && dialog.matches('[open]:not(.dt-waiting)') ? await describe(ticked()) : '';
      if (asked === turn) status.textContent = text;
    });
  });
  const onChange = (): void => {
    turn++;
    status.textContent = '';
    save.disabled = find<HTMLButtonElement>(form.element, '[type=submit]').disabled = ticked().length === 0;
    previewSoon();
  };
  form.element.addEventListener('input', onChange);
  onChange();
  return ticked;
}

/** A field that is ticked but not filled in yet gets no preview, which would only show an error. */
function isIncomplete({ described, value, answered }: Part): boolean {
  return !answered || (described.required && value === '');
}

function addBox({ element, described }: Part, words: string): HTMLInputElement {
  const box = make<HTMLInputElement>(
    html`<input type="checkbox" class="form-check-input" aria-label="${fillIn(words, { label: described.label })}">`,
  );
  const row = make(html`<div class="dt-bulk-field"></div>`);
  element.replaceWith(row);
  row.append(box, element);
  element.addEventListener('input', () => (box.checked = true));
  return box;
}
