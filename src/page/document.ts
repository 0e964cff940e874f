import type { DataTableConfig } from '../wire/config.js';
import { directionOf } from '../wire/direction.js';
import { html, type Markup } from '../wire/html.js';
import { type Menu, menuMarkup } from '../wire/menu.js';

/** Holds what stands around the table on either page. */
export interface Frame {
  readonly config: DataTableConfig;
  readonly menu?: Menu;
  /** The page is narrowed to some of the table's rows, and this one has them all. */
  readonly wholeUrl?: string;
}

export function pageDocument({ config, menu, wholeUrl }: Frame, body: Markup, head?: Markup): string {
  const { title, locale, urls, texts } = config;
  const navigation = menu && menuMarkup(menu, { label: texts.menu, icons: `${urls.assets}/icons.svg` });
  const wayOut = wholeUrl && html`<p class="dt-narrowed"><a href="${wholeUrl}">${texts.resetFilters}</a></p>`;
  return html`<!doctype html>
<html lang="${locale}" class="dt-page" dir="${directionOf(locale)}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<link rel="icon" href="${urls.assets}/icon.svg">
<link rel="stylesheet" href="${urls.assets}/style.css">
${head}
</head>
<body class="dt-root${menu && ' dt-with-nav'}">
${navigation}<main><h1>${title}</h1>${wayOut}${body}</main>
</body>
</html>`.markup;
}
