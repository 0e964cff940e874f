import type { ActionConfig } from '../../wire/config.js';
import { html, type Markup } from '../../wire/html.js';
import type { Screen } from '../screen.js';

export function ownQuestion({ confirmation }: ActionConfig): string | undefined {
  return typeof confirmation === 'string' ? confirmation : undefined;
}

export function warningOf({ texts }: Screen, { type }: ActionConfig): Markup | undefined {
  return type === 'purge' ? html`<p>${texts.irreversible}</p>` : undefined;
}

/** Gives the action's own question as a paragraph, for a dialog whose title says something else. */
export function questionIn(action: ActionConfig): Markup | undefined {
  const question = ownQuestion(action);
  return question === undefined ? undefined : html`<p>${question}</p>`;
}

export function successOf({ texts }: Screen, { type }: ActionConfig): string {
  return type === 'delete' || type === 'purge' ? texts.deleted : type === 'restore' ? texts.restored : texts.done;
}
