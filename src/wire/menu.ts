// The server writes the menu into `/page` and `/plain`. It is never fetched, and works without a script.
import { attributes, html, type Markup } from './html.js';

export interface MenuEntry {
  readonly label: string;
  readonly url: string;
  readonly icon?: string;
  /** The entry leads to the page that is open. */
  readonly current?: boolean;
}

/** Holds what one caller may open. */
export interface Menu {
  readonly title?: string;
  /** The tables without a group come first, in a group without a title. */
  readonly groups: readonly { readonly title?: string; readonly entries: readonly MenuEntry[] }[];
  /** These are the app's own links, such as the one that signs out. */
  readonly links: readonly MenuEntry[];
}

export interface MenuLooks {
  /** Names the menu, and the button that unfolds it. */
  readonly label: string;
  /** This is the address of `icons.svg`, which has a `<symbol>` for each icon's name. */
  readonly icons: string;
}

/** In a longer menu, only the group of the open page starts unfolded. */
const MOST_UNFOLDED_ENTRIES = 20;

const THREE_BARS = html`<svg class="dt-icon" viewBox="0 0 16 16" aria-hidden="true"><path d="M2 3h12v1.3H2zm0 4.35h12v1.3H2zm0 4.35h12V13H2z"/></svg>`;

/** Covers the page beside the unfolded menu. A tap on a popover's own backdrop would also press what lies under it. */
const SHADE = html`<button type="button" class="dt-nav-shade" popovertarget="dt-nav" tabindex="-1" aria-hidden="true"></button>`;

function entryList(entries: readonly MenuEntry[], { icons }: MenuLooks): Markup {
  const items = entries.map(({ label, url, icon, current }) => {
    const drawing = icon && html`<svg class="dt-icon" aria-hidden="true"><use href="${icons}#${icon}"></use></svg>`;
    return html`<li><a${attributes({ href: url, 'aria-current': current && 'page' })}>${drawing}<span>${label}</span></a></li>`;
  });
  return html`<ul>${items}</ul>`;
}

/** On a narrow screen the `<nav>` is a popover, which the button opens. On a wide one, the styles show it always. */
export function menuMarkup({ title, groups, links }: Menu, looks: MenuLooks): Markup {
  const isShort = groups.flatMap(({ entries }) => entries).length <= MOST_UNFOLDED_ENTRIES;
  const sections = groups.map((group) => {
    const list = entryList(group.entries, looks);
    const open = isShort || group.entries.some(({ current }) => current);
    return group.title === undefined
      ? list
      : html`<details${attributes({ open })}><summary>${group.title}</summary>${list}</details>`;
  });
  return html`<button type="button" class="btn dt-nav-toggle" popovertarget="dt-nav" aria-label="${looks.label}">${THREE_BARS}</button>
<nav id="dt-nav" class="dt-nav" popover aria-label="${looks.label}">${title && html`<p class="dt-nav-title">${title}</p>`}
<div class="dt-nav-tables">${sections}</div>${links.length > 0 && html`<div class="dt-nav-links">${entryList(links, looks)}</div>`}${SHADE}</nav>`;
}
