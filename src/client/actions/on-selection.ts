import { formatCount } from '../../wire/cell-format.js';
import type { ActionConfig } from '../../wire/config.js';
import { html } from '../../wire/html.js';
import type { DataTableRow } from '../../wire/list.js';
import { fillIn } from '../../wire/texts.js';
import type { DataTableSelection } from '../events.js';
import { pickFields } from '../forms/bulk-edit.js';
import type { Values } from '../forms/part.js';
import { fillInForm } from '../forms/form-dialog.js';
import { confirmed } from '../messages/dialog.js';
import { labelOf, nameOf, type Screen } from '../screen.js';
import { asBulkPreview } from '../server/answers.js';
import { ServerError } from '../server/refusals.js';
import type { RequestOptions } from '../server/server.js';
import { Cancelled, runWithProgress } from './bulk-progress.js';
import { isDangerous } from './offers.js';
import { undoDelete } from './undo.js';
import { questionIn, successOf, warningOf } from './wording.js';

type Typed = { input?: Values; values?: Values };

export interface Chosen {
  /** With the count, the server refuses if the rows are no longer the ones that were confirmed. */
  readonly request: { count: number } & ({ ids: string[] } | { query: object; except: string[] });
  readonly described: DataTableSelection;
  /** These are the chosen rows that the page has, by id. */
  readonly rows: ReadonlyMap<string, DataTableRow>;
}

export interface BulkOutcome {
  readonly done: boolean;
  /** The rows with these ids kept the action from running. */
  readonly refused: string[];
}

/** Asks, acts, says how it went and reloads. */
export async function runOnSelection(screen: Screen, action: ActionConfig, chosen: Chosen): Promise<BulkOutcome> {
  const run = new BulkRun(screen, action, chosen);
  const done = await run.start().catch((error: unknown) => {
    if (error instanceof Cancelled) screen.notices.success(error.message);
    else screen.notices.problem(error);
    return false;
  });
  if (run.tried) screen.reload();
  return { done, refused: run.refused };
}

/** This refusal names the rows that caused it. */
class RowsRefused extends ServerError {
  ids: string[] = [];
}

class BulkRun {
  tried = false;
  /** These rows blocked the last real try. A preview never sets them, since it may end after that try. */
  refused: string[] = [];
  private readonly label: string;
  private readonly count: string;
  private readonly title: string;

  constructor(
    private readonly screen: Screen,
    private readonly action: ActionConfig,
    private readonly chosen: Chosen,
  ) {
    this.label = labelOf(screen, action);
    this.count = formatCount(chosen.request.count, screen);
    this.title = `${this.label} · ${fillIn(screen.texts.selected, { count: this.count })}`;
  }

  async start(): Promise<boolean> {
    const { screen, action, label, count } = this;
    if (action.type === 'edit' || action.input) return this.ask();
    const question = fillIn(screen.texts.confirmBulk, { action: label, count });
    const about = html`${questionIn(action)}${warningOf(screen, action)}`;
    if (!(await confirmed(screen, question, label, isDangerous(action), about))) return false;
    await this.perform({});
    return true;
  }

  private ask(): Promise<boolean> {
    const { screen, action, label, title } = this;
    const { texts, config } = screen;
    const common = {
      url: config.urls.bulkForm!.replace('{action}', action.name),
      title,
    };
    if (action.type !== 'edit')
      return fillInForm(screen, {
        ...common,
        submit: label,
        about: questionIn(action),
        send: (input) => this.perform({ input }),
      });
    return fillInForm(screen, {
      ...common,
      submit: texts.save,
      about: html`<p>${texts.pickFields}</p>`,
      prepare: (form, dialog) => pickFields(screen, form, dialog, (values) => this.preview(values)),
      send: (values) => this.perform({ values }),
    });
  }

  private async preview(values: Values): Promise<string> {
    const { screen, count } = this;
    const { changed } = await this.post({ values }, (url, { query = [], ...request }) =>
      screen.server.json(asBulkPreview, url, { ...request, query: [...query, ['_preview', '1']] }),
    );
    return changed === undefined
      ? ''
      : fillIn(screen.texts.willChange, { changed: formatCount(changed, screen), count });
  }

  private async perform(typed: Typed): Promise<void> {
    const { screen, action } = this;
    this.tried = true;
    this.refused = [];
    const running = this.post(typed, (url, request) => runWithProgress(screen, this.title, url, request));
    const { changed, ids } = await running.catch((error: unknown) => {
      if (error instanceof RowsRefused) this.refused = error.ids;
      throw error;
    });
    const restore = screen.config.actions.find(({ type, bulk }) => type === 'restore' && bulk);
    const undo =
      action.type === 'delete' && restore && ids ? () => undoDelete(screen, this.urlOf(restore), ids) : undefined;
    const told =
      changed === undefined
        ? successOf(screen, action)
        : fillIn(screen.texts.rowsChanged, { changed: formatCount(changed, screen) });
    screen.notices.success(told, undo);
    if (isDangerous(action)) screen.emit('dt-delete', this.chosen.described);
    if (action.type === 'edit' || action.type === 'restore') screen.emit('dt-save', { created: false });
  }

  private async post<Answer>(
    typed: Typed,
    send: (url: string, request: RequestOptions) => Promise<Answer>,
  ): Promise<Answer> {
    const values = typed.input ?? typed.values;
    const body = { ...this.chosen.request, ...typed, ...(values && { _form: true }) };
    try {
      return await send(this.urlOf(this.action), { method: 'POST', query: [['_namedRows', '1']], body });
    } catch (error) {
      if (!(error instanceof ServerError)) throw error;
      const entries = Object.entries(error.errors ?? {});
      // The others are the ids of rows, which the message names.
      const ofFields = entries.filter(([key]) => Object.hasOwn(values ?? {}, key));
      const ids = entries.filter((entry) => !ofFields.includes(entry)).map(([id]) => id);
      if (ids.length === 0) throw error;
      const message = this.withNames(error, ids);
      const errors = ofFields.length > 0 ? { '': [message], ...Object.fromEntries(ofFields) } : undefined;
      throw Object.assign(new RowsRefused(error.status, message, errors), { ids });
    }
  }

  /** The server calls rows by their ids, which the user may never have seen. */
  private withNames({ message, namedRows }: ServerError, ids: string[]): string {
    const named = (id: string): string => {
      const row = this.chosen.rows.get(id);
      return `"${row ? nameOf(this.screen, row) : id}"`;
    };
    if (namedRows) return namedRows.before + namedRows.ids.map(named).join(', ') + namedRows.after;
    // An exception filter has dropped the pieces. In the message, the ids come before anything else in quotes.
    const unnamed = new Set(ids);
    return message.replace(/"([^"]*)"/g, (quoted, id: string) => (unnamed.delete(id) ? named(id) : quoted));
  }

  private urlOf({ name }: ActionConfig): string {
    return this.screen.config.urls.bulk!.replace('{action}', name);
  }
}
