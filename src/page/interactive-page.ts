import type { DataTableConfig } from '../wire/config.js';
import { html } from '../wire/html.js';
import { pageDocument } from './document.js';

/** Nothing in it is inline, so it runs under a strict content security policy. */
export function interactivePage(config: DataTableConfig, source: string, plainUrl: string): string {
  const body = html`<data-table src="${source}" url-state="bare"></data-table>
<noscript><a href="${plainUrl}">${config.texts.withoutScript}</a></noscript>`;
  return pageDocument(config, body, html`<script type="module" src="${config.urls.assets}/client.js"></script>`);
}
