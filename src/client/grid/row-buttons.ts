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

/** Gives the actions that go into the row's menu, which takes the place of the last button. */
export function foldedOffersOf(screen: Screen, row: DataTableRow): Offer[] {
  const offers = offersOf(screen, row);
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

export function buttonsMarkup(screen: Screen, row: DataTableRow): Markup {
  const { moreActions } = screen.texts;
  const offers = offersOf(screen, row);
  const folded = foldedOffersOf(screen, row).length;
  const buttons = offers.slice(0, offers.length - folded).map((offer) => {
    const [action] = offer;
    // A wide table has room only for the icons.
    const title = isWide(screen) ? labelOf(screen, action) : undefined;
    return actionMarkup(screen, offer, action.className ?? withDangerClass(action, 'dt-action'), title);
  });
  const more = html`<button type="button" class="btn btn-sm dt-icon-button" data-more aria-expanded="false" aria-label="${moreActions}" title="${moreActions}">${icon('three-dots')}</button>`;
  return html`${buttons}${folded > 0 && more}`;
}

export function hasPanel(screen: Screen, row: DataTableRow): boolean {
  return (
    !screen.isNested && Boolean(screen.config.urls.row) && offersOf(screen, row).some(([action]) => expands(action))
  );
}

/** Makes the control that opens the panel. It is a link if the panel has a URL, so that it can be copied. */
export function panelLink(screen: Screen, store: Store, row: DataTableRow): Markup | false {
  if (!hasPanel(screen, row)) return false;
  const title = screen.texts.showInPanel;
  const href = store.linkToRecord(row.DT_RowId);
  const common = attributes({ class: 'btn btn-sm dt-icon-button', 'data-panel': true, 'aria-label': title, title });
  const face = icon('layout-sidebar-inset-reverse');
  return href ? html`<a href="${href}"${common}>${face}</a>` : html`<button type="button"${common}>${face}</button>`;
}
