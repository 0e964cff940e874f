import type { ActionConfig } from '../../wire/config.js';
import { attributes, html, type Markup } from '../../wire/html.js';
import type { DataTableRow } from '../../wire/list.js';
import { isDangerous, isPlainLink } from '../actions/offers.js';
import { icon, make, oneAtATime } from '../dom.js';
import { iconAndLabelOf, isWide, labelOf, type Screen } from '../screen.js';
import type { Store } from '../state/store.js';

export type Offer = readonly [action: ActionConfig, url: string];

const MOST_BUTTONS = 3;

export function expands({ type, link }: ActionConfig): boolean {
  return type === 'detail' && !link;
}

export function offersOf({ config }: Screen, row: DataTableRow): Offer[] {
  return (row.actions ?? []).flatMap(({ name, url }): Offer[] => {
    const action = config.actions.find((candidate) => candidate.name === name);
    return action ? [[action, url]] : [];
  });
}

function isConnected({ nav, config }: Screen): boolean {
  return Boolean(nav ?? config.related);
}

/** Among connected records, the button that opens a row comes first, so that it is never folded into the menu. */
function rowOffersOf(screen: Screen, row: DataTableRow): Offer[] {
  const offers = offersOf(screen, row);
  return isConnected(screen) ? offers.sort(([one], [other]) => +expands(other) - +expands(one)) : offers;
}

/** Gives the actions that go into the row's menu, which takes the place of the last button. */
export function foldedOffersOf(screen: Screen, row: DataTableRow): Offer[] {
  const offers = rowOffersOf(screen, row);
  return offers.length > MOST_BUTTONS ? offers.slice(MOST_BUTTONS - 1) : [];
}

function actionMarkup(screen: Screen, [action, url]: Offer, className: string, title?: string): Markup {
  const common = { class: `btn btn-sm ${className}`, 'data-action': action.name, title };
  if (action.link && !action.download)
    return html`<a${attributes({ ...common, href: url })}>${iconAndLabelOf(screen, action)}</a>`;
  const expanded = expands(action) && 'false';
  return html`<button${attributes({ ...common, type: 'button', 'aria-expanded': expanded })}>${iconAndLabelOf(screen, action)}</button>`;
}

/** Makes an action's button for use outside the rows. A double click on it acts once. */
export function actionButton(screen: Screen, offer: Offer, className: string, run: () => unknown): HTMLElement {
  const made = make(actionMarkup(screen, offer, className));
  const runOnce = oneAtATime(run);
  made.addEventListener('click', (event) => {
    if (isPlainLink(offer[0])) return;
    event.preventDefault();
    runOnce();
  });
  return made;
}

export function withDangerClass(action: ActionConfig, className: string): string {
  return isDangerous(action) ? `${className} dt-danger` : className;
}

/** Makes the arrow that unfolds a row in place, which must not look like the button that opens the panel. */
function unfoldButton(screen: Screen, action: ActionConfig): Markup {
  const title = labelOf(screen, action);
  return html`<button type="button" class="btn btn-sm dt-icon-button dt-unfold" data-action="${action.name}" aria-expanded="false" aria-label="${title}" title="${title}">${icon('chevron-down')}</button>`;
}

export function buttonsMarkup(screen: Screen, store: Store, row: DataTableRow): Markup {
  const { moreActions, showInPanel } = screen.texts;
  const offers = rowOffersOf(screen, row);
  const folded = foldedOffersOf(screen, row).length;
  const buttons = offers.slice(0, offers.length - folded).map((offer) => {
    const [action] = offer;
    // A wide table has room only for the icons.
    const title = isWide(screen) ? labelOf(screen, action) : undefined;
    const className = action.className ?? withDangerClass(action, 'dt-action');
    if (expands(action) && hasPanel(screen, row)) {
      if (detailOpensPanel(screen, row))
        return panelLink(store, row, iconAndLabelOf(screen, action), { className, title });
      if (!(action.label ?? action.icon ?? action.className)) return unfoldButton(screen, action);
    }
    return actionMarkup(screen, offer, className, title);
  });
  const more = html`<button type="button" class="btn btn-sm dt-icon-button" data-more aria-expanded="false" aria-label="${moreActions}" title="${moreActions}">${icon('three-dots')}</button>`;
  const opener =
    hasPanel(screen, row) &&
    !detailOpensPanel(screen, row) &&
    panelLink(store, row, icon('layout-sidebar-inset-reverse'), {
      className: 'dt-icon-button',
      title: showInPanel,
      label: showInPanel,
    });
  return html`${buttons}${folded > 0 && more}${opener}`;
}

export function hasPanel(screen: Screen, row: DataTableRow): boolean {
  return (
    !screen.isNested && Boolean(screen.config.urls.row) && offersOf(screen, row).some(([action]) => expands(action))
  );
}

/** Where records are connected, the panel is the one way to open a row. Only an inner table still unfolds in place. */
function detailOpensPanel(screen: Screen, row: DataTableRow): boolean {
  return isConnected(screen) && hasPanel(screen, row) && !row.actions!.some(({ tableUrl }) => tableUrl);
}

/** Makes the control that opens the panel. It is a link if the panel has a URL, so that it can be copied. */
function panelLink(
  store: Store,
  row: DataTableRow,
  face: Markup | undefined,
  { className, title, label }: { className: string; title?: string; label?: string },
): Markup {
  const href = store.linkToRecord(row.DT_RowId);
  const common = attributes({ class: `btn btn-sm ${className}`, 'data-panel': true, 'aria-label': label, title });
  return href ? html`<a href="${href}"${common}>${face}</a>` : html`<button type="button"${common}>${face}</button>`;
}
