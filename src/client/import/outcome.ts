// Shows what a checked file would do: the counts, and then its errors or its changes.
import { formatCount } from '../../wire/cell-format.js';
import { html, type Markup } from '../../wire/html.js';
import type { ImportResult } from '../../wire/import.js';
import type { Screen } from '../screen.js';

const MOST_ERRORS = 100;

function titleOf({ config }: Screen, key: string | null): string {
  return config.import!.columns.find((column) => column.key === key)?.title ?? '';
}

function listing({ texts }: Screen, name: string, headers: string[], rows: Markup[], isCut: boolean): Markup {
  const head = html`<tr>${headers.map((header) => html`<th scope="col">${header}</th>`)}</tr>`;
  return html`<div class="dt-import-list" role="region" aria-label="${name}" tabindex="0"><table><thead>${head}</thead><tbody>${rows}</tbody></table></div>${isCut && html`<p class="dt-import-aside">${texts.importFirstOnly}</p>`}`;
}

function errorList(screen: Screen, { errors }: ImportResult): Markup {
  const { texts } = screen;
  const rows = errors
    .slice(0, MOST_ERRORS)
    .map(
      ({ row, column, message }) =>
        html`<tr><td>${row}</td><td>${titleOf(screen, column)}</td><td>${message}</td></tr>`,
    );
  const headers = [texts.importRow, texts.importColumn, texts.importProblem];
  return listing(screen, texts.importFailed, headers, rows, errors.length > MOST_ERRORS);
}

function changeList(screen: Screen, { changes = [], created, updated }: ImportResult): Markup {
  const { texts } = screen;
  const rows = changes.flatMap(({ row, id, values }) => {
    const kind = id === null && html` <span class="badge dt-tone-success">${texts.importCreated}</span>`;
    const number = html`<td rowspan="${values.length}">${row}${kind}</td>`;
    return values.map(
      ({ column, from, to }, at) =>
        html`<tr>${at === 0 && number}<td>${titleOf(screen, column)}</td><td>${from ? html`<del>${from}</del>` : ''}</td><td>${to}</td></tr>`,
    );
  });
  const headers = [texts.importRow, texts.importColumn, texts.importBefore, texts.importAfter];
  return rows.length > 0
    ? listing(screen, texts.importAfter, headers, rows, changes.length < created + updated)
    : html``;
}

export function outcomeMarkup(screen: Screen, result: ImportResult): Markup {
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
  const warnings = result.warnings.map((warning) => html`<p class="alert dt-tone-warning">${warning}</p>`);
  const list =
    result.errors.length > 0
      ? html`<p class="alert dt-tone-danger dt-import-fix"><span>${texts.importFix}</span></p>${errorList(screen, result)}`
      : changeList(screen, result);
  return html`<div><div role="status"><dl class="dt-import-counts">${tiles}</dl></div>${warnings}${list}</div>`;
}
