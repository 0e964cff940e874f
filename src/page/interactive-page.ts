import { html } from '../wire/html.js';
import { type Frame, pageDocument } from './document.js';

/** Nothing in it is inline, so it runs under a strict content security policy. */
export function interactivePage(frame: Frame, source: string, plainUrl: string): string {
  const { config } = frame;
  const body = html`<data-table src="${source}" url-state="bare"></data-table>
<noscript><a href="${plainUrl}">${config.texts.withoutScript}</a></noscript>`;
  return pageDocument(frame, body, html`<script type="module" src="${config.urls.assets}/client.js"></script>`);
}
