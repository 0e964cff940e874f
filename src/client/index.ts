import { DataTableElement } from './element.js';

declare global {
  interface HTMLElementTagNameMap {
    'data-table': DataTableElement;
  }
}

if (!customElements.get('data-table')) customElements.define('data-table', DataTableElement);

export { DataTableElement };
