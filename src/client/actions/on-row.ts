import type { ActionConfig } from '../../wire/config.js';
import { html } from '../../wire/html.js';
import type { DataTableRow, RowAction } from '../../wire/list.js';
import { fillInForm } from '../forms/form-dialog.js';
import { confirmed } from '../messages/dialog.js';
import { announceSave, labelOf, nameOf, type Screen } from '../screen.js';
import { asOutcome } from '../server/answers.js';
import { downloadLink } from './download.js';
import { isDangerous } from './offers.js';
import { undoDelete } from './undo.js';
import { ownQuestion, questionIn, successOf, warningOf } from './wording.js';

/** Runs any row action but one that expands the row. A refusal shows its message and changes nothing. */
export function runOnRow(screen: Screen, action: ActionConfig, row: DataTableRow): Promise<void> {
  const offered = row.actions!.find(({ name }) => name === action.name)!;
  return run(screen, action, offered, row);
}

export function openCreateForm(screen: Screen, action: ActionConfig): Promise<void> {
  return run(screen, action, { name: action.name, url: action.url! });
}

async function run(screen: Screen, action: ActionConfig, offered: RowAction, row?: DataTableRow): Promise<void> {
  const { url, formUrl } = offered;
  const label = labelOf(screen, action);
  const title = `${label} · ${row ? nameOf(screen, row) : screen.config.title}`;
  try {
    if (formUrl) {
      const send = (input: object): Promise<void> => perform(screen, action, offered, row!, { input, _form: true });
      return void (await fillInForm(screen, { url: formUrl, title, submit: label, about: questionIn(action), send }));
    }
    if (!(await isWanted(screen, action, row))) return;
    if (action.link) return action.download ? await downloadLink(screen, url) : location.assign(url);
    if (['edit', 'create', 'duplicate'].includes(action.type)) await editInForm(screen, action, url, title, row);
    else await perform(screen, action, offered, row!);
  } catch (error) {
    screen.notices.problem(error);
  }
}

async function isWanted(screen: Screen, action: ActionConfig, row?: DataTableRow): Promise<boolean> {
  if (!action.confirmation && action.type !== 'purge') return true;
  const about = row && html`<strong>${nameOf(screen, row)}</strong>${warningOf(screen, action)}`;
  return confirmed(
    screen,
    ownQuestion(action) ?? screen.texts.confirm,
    labelOf(screen, action),
    isDangerous(action),
    about,
  );
}

async function editInForm(
  screen: Screen,
  { type }: ActionConfig,
  url: string,
  title: string,
  shown?: DataTableRow,
): Promise<void> {
  const { server, texts } = screen;
  let row: DataTableRow | undefined;
  const saved = await fillInForm(screen, {
    url,
    title,
    row: shown,
    submit: texts.save,
    async send(values, form) {
      const body = { ...values, _version: form.version, _form: true };
      ({ row } = await server.json(asOutcome, form.url, { method: 'POST', body }));
    },
  });
  if (saved) announceSave(screen, row, { created: type !== 'edit' });
}

async function perform(
  screen: Screen,
  action: ActionConfig,
  { url, undoUrl }: RowAction,
  row: DataTableRow,
  body?: object,
): Promise<void> {
  const deletes = isDangerous(action);
  const outcome = await screen.server.json(asOutcome, url, { method: deletes ? 'DELETE' : 'POST', body });
  screen.notices.success(
    outcome.message ?? successOf(screen, action),
    undoUrl ? () => undoDelete(screen, undoUrl) : undefined,
  );
  if (deletes) screen.emit('dt-delete', { ids: [row.DT_RowId], allMatching: false, except: [], count: 1 });
  if (action.type === 'restore') screen.emit('dt-save', { row: outcome.row, created: false });
  screen.reload();
}
