import { html } from '../../wire/html.js';
import { fillIn } from '../../wire/texts.js';
import { button, find, icon, iconButton, make } from '../dom.js';
import type { Screen } from '../screen.js';
import type { Store } from '../state/store.js';

function saveForm({ texts, notices }: Screen, store: Store, close: () => void): HTMLElement {
  const form = make(html`<form class="dt-menu-part"><div class="dt-inline">
<input class="form-control form-control-sm" required pattern=".*\\S.*" maxlength="60" value="${store.state.savedName}" placeholder="${texts.viewName}" aria-label="${texts.viewName}" autofocus>
<button class="btn btn-sm btn-primary">${texts.saveView}</button></div><small>${texts.saveViewHint}</small></form>`);
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    if (store.saveAs(find<HTMLInputElement>(form, 'input').value.trim())) notices.success(texts.saved);
    else notices.problem(new Error(texts.cannotRemember));
    close();
  });
  return form;
}

function linkBox({ texts, notices }: Screen, link: string): HTMLElement {
  const box = make(
    html`<div class="dt-menu-part dt-inline"><input class="form-control form-control-sm" readonly dir="ltr" value="${link}" aria-label="${texts.viewLink}"></div>`,
  );
  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(link);
      notices.success(texts.linkCopied);
    } catch {
      // A page without HTTPS has no clipboard, so the link is selected for the user to copy.
      find<HTMLInputElement>(box, 'input').select();
    }
  };
  box.append(button(html`${icon('link-45deg')}${texts.copyLink}`, 'dt-tool', copy));
  return box;
}

export function viewItems(screen: Screen, store: Store, close: () => void): HTMLElement[] {
  const saved = store.savedViews.map((one) => {
    const line = make(html`<div class="dt-line"></div>`);
    line.append(
      button(html`${icon('bookmark')}${one.name}`, 'dt-item', () => {
        store.openSaved(one);
        close();
      }),
      iconButton('trash', fillIn(screen.texts.deleteView, { label: one.name }), () => {
        store.forget(one.name);
        close();
      }),
    );
    return line;
  });
  const link = store.link();
  return [...saved, saveForm(screen, store, close), ...(link ? [linkBox(screen, link)] : [])];
}
