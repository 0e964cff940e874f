import { html, type Markup } from '../../wire/html.js';
import { find, findAll, icon, make, horizontalStep } from '../dom.js';
import type { Screen } from '../screen.js';
import type { Store } from '../state/store.js';
import type { TabState } from '../state/table-state.js';

export function tab(content: Markup, open: () => void): HTMLElement {
  const made = make(html`<button type="button" role="tab" class="dt-tab">${content}</button>`);
  made.addEventListener('click', open);
  return made;
}

/** Lets the arrow keys, Home and End move the focus through a list of tabs. */
export function moveAmongTabs(event: KeyboardEvent, list: HTMLElement, root: HTMLElement): void {
  const tabs = findAll(list, '[role=tab]');
  const step = horizontalStep(event, root);
  const next = step ? tabs.indexOf(event.target as HTMLElement) + step : { Home: 0, End: -1 }[event.key];
  if (next === undefined || event.altKey) return;
  event.preventDefault();
  tabs.at(next % tabs.length)!.focus();
}

/** Shows a tab for each declared view, for each saved view, and for the trash. */
export class Tabs {
  readonly element: HTMLElement;
  /** These are the tabs that the table declares, which have counts. */
  readonly fixed = new Map<HTMLElement, TabState>();
  private saved = new Map<string, HTMLElement>();

  constructor(
    private readonly screen: Screen,
    private readonly store: Store,
  ) {
    const { texts, config } = screen;
    this.element = make(html`<div class="dt-tabs" role="tablist" aria-label="${texts.views}"></div>`);
    const add = (label: Markup | string, state: TabState): unknown =>
      this.fixed.set(
        tab(html`${label} <span class="dt-count"></span>`, () => store.openTab(state)),
        state,
      );
    for (const { name, label } of [{ name: '', label: texts.allRows }, ...(config.views ?? [])])
      add(label, { declaredView: name, trash: false });
    if (config.trash) add(html`${icon('trash')}${texts.trash}`, { declaredView: '', trash: true });

    store.watch(
      () => store.savedViews,
      () => this.draw(),
    );
    store.watch(
      ({ declaredView, trash }) => [declaredView, trash, store.savedViews, store.savedView, store.differsFromSaved],
      () => this.mark(),
    );
    this.element.addEventListener('keydown', (event) => moveAmongTabs(event, this.element, screen.root));
  }

  private draw(): void {
    const { store, fixed } = this;
    const changed = html`<span class="dt-changed" role="img" aria-label="${this.screen.texts.viewChanged}"></span>`;
    this.saved = new Map(
      store.savedViews.map((saved) => [
        saved.name,
        tab(html`${icon('bookmark')}${saved.name}${changed}`, () => store.openSaved(saved)),
      ]),
    );
    const fixedTabs = (trash: boolean): HTMLElement[] =>
      [...fixed.keys()].filter((one) => fixed.get(one)!.trash === trash);
    this.element.replaceChildren(...fixedTabs(false), ...this.saved.values(), ...fixedTabs(true));
    this.element.hidden = this.element.children.length < 2;
  }

  private mark(): void {
    const { state, differsFromSaved } = this.store;
    const current =
      this.saved.get(state.savedName) ??
      [...this.fixed].find(
        ([, { declaredView, trash }]) => declaredView === state.declaredView && trash === state.trash,
      )?.[0];
    for (const one of findAll(this.element, '[role=tab]'))
      Object.assign(one, { ariaSelected: String(one === current), tabIndex: one === current ? 0 : -1 });
    for (const one of this.saved.values()) find(one, '.dt-changed').hidden = one !== current || !differsFromSaved;
  }
}
