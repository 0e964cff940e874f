import { DataTableElement, type DataTableProps } from './element.js';
import type { DataTableEventMap, DataTableSelection } from './events.js';

declare global {
  interface HTMLElementTagNameMap {
    'data-table': DataTableElement;
  }
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type -- It merges the events into `addEventListener`.
  interface HTMLElementEventMap extends DataTableEventMap {}
}

// During server rendering there is no `customElements`.
if (typeof customElements !== 'undefined' && !customElements.get('data-table'))
  customElements.define('data-table', DataTableElement);

export { DataTableElement, type DataTableEventMap, type DataTableProps, type DataTableSelection };
