// Shows what a checked file would do: the counts, and then its errors or its changes.
import { formatCount } from '../../wire/cell-format.js';
import { html, type Markup } from '../../wire/html.js';
import type { ImportChange, ImportError, ImportResult } from '../../wire/import.js';
import { button, find, make } from '../dom.js';
import type { Screen } from '../screen.js';

const ROWS_AT_ONCE = 250;

/** Checks the file again for the changes from a row on. It gives nothing if that fails. */
export type MoreChanges = (from: number) => Promise<ImportResult | undefined>;

function titleOf({ config }: Screen, key: string | null): string {
  return config.import!.columns.find((column) => column.key === key)?.title ?? '';
}

/** Shows a long list a part at a time. `next` gives the rows of a part, and says whether more follow. */
function listing(
  { texts }: Screen,
  name: string,
  headers: string[],
  next: (add: (rows: Markup[], hasMore: boolean) => void) => unknown,
): HTMLElement {
  const head = html`<tr>${headers.map((header) => html`<th scope="col">${header}</th>`)}</tr>`;
  const element = make(
    html`<div><div class="dt-import-list" role="region" aria-label="${name}" tabindex="0"><table><thead>${head}</thead><tbody></tbody></table></div></div>`,
  );
  const add = (rows: Markup[], hasMore: boolean): void => {
    const body = find(element, 'tbody');
    const last = body.lastElementChild;
    body.append(...rows.map((row) => make(row)));
    last?.nextElementSibling?.scrollIntoView({ block: 'nearest' });
    if (last) find(element, '.dt-import-list').focus();
    if (!hasMore) more.remove();
  };
  const more = button(texts.importShowMore, 'dt-tool mt-2', async () => {
    more.disabled = true;
    await next(add);
    more.disabled = false;
  });
  element.append(more);
  next(add);
  return element;
}

function errorList(screen: Screen, { errors, failed }: ImportResult): HTMLElement {
  const { texts } = screen;
  const waiting = [...errors];
  const rowOf = ({ row, column, message }: ImportError): Markup =>
    html`<tr><td>${row}</td><td>${titleOf(screen, column)}</td><td>${message}</td></tr>`;
  const list = listing(screen, texts.importFailed, [texts.importRow, texts.importColumn, texts.importProblem], (add) =>
    add(waiting.splice(0, ROWS_AT_ONCE).map(rowOf), waiting.length > 0),
  );
  const isCut = errors.length > ROWS_AT_ONCE && new Set(errors.map(({ row }) => row)).size < failed;
  if (isCut) list.append(make(html`<p class="dt-import-aside">${texts.importFirstOnly}</p>`));
  return list;
}

function changeRows(screen: Screen, { row, id, values }: ImportChange): Markup[] {
  const kind = id === null && html` <span class="badge dt-tone-success">${screen.texts.importCreated}</span>`;
  const number = html`<td rowspan="${values.length}">${row}${kind}</td>`;
  return values.map(
    ({ column, from, to }, at) =>
      html`<tr>${at === 0 && number}<td>${titleOf(screen, column)}</td><td>${from ? html`<del>${from}</del>` : ''}</td><td>${to}</td></tr>`,
  );
}

function changeList(screen: Screen, result: ImportResult, moreChanges: MoreChanges): HTMLElement {
  const { texts } = screen;
  const waiting = [...result.changes!];
  let from = result.moreChangesFrom;
  const headers = [texts.importRow, texts.importColumn, texts.importBefore, texts.importAfter];
  return listing(screen, texts.importAfter, headers, async (add) => {
    const later = waiting.length === 0 && from !== undefined && (await moreChanges(from));
    if (later) {
      waiting.push(...later.changes!);
      from = later.moreChangesFrom;
    }
    const rows = waiting.splice(0, ROWS_AT_ONCE).flatMap((change) => changeRows(screen, change));
    add(rows, waiting.length > 0 || from !== undefined);
  });
}

export function outcomeOf(screen: Screen, result: ImportResult, moreChanges: MoreChanges): HTMLElement[] {
  const { texts } = screen;
  const counts: [string, number][] = [
    [texts.importCreated, result.created],
    [texts.importUpdated, result.updated],
    [texts.importUnchanged, result.unchanged],
    [texts.importFailed, result.failed],
  ];
  const tiles = counts.map(
    ([label, count]) => html`<div><dt>${label}</dt> <dd>${formatCount(count, screen)}</dd></div> `,
  );
  const hasErrors = result.errors.length > 0;
  const overwrites = !hasErrors && result.updatedWithoutBaseline > 0;
  const warnings = [...result.warnings, ...(overwrites ? [texts.importNoBaseline] : [])].map(
    (warning) => html`<p class="alert dt-tone-warning">${warning}</p>`,
  );
  const fix = hasErrors && html`<p class="alert dt-tone-danger dt-import-fix"><span>${texts.importFix}</span></p>`;
  const summary = make(
    html`<div><div role="status"><dl class="dt-import-counts">${tiles}</dl></div>${warnings}${fix}</div>`,
  );
  if (hasErrors) return [summary, errorList(screen, result)];
  return result.changes?.length ? [summary, changeList(screen, result, moreChanges)] : [summary];
}
