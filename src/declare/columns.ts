import type { ColumnKind } from '../wire/values.js';
import type {
  BooleanColumnOptions,
  ChoiceColumnOptions,
  ColumnOptions,
  MoneyColumnOptions,
  NumberColumnOptions,
  RelationColumnOptions,
  TemplateColumnOptions,
} from './column-options.js';
import { recordColumn } from './metadata.js';

function column(kind: ColumnKind, options: object = {}): PropertyDecorator {
  return (prototype, key) => recordColumn(prototype.constructor, { key: String(key), kind, options });
}

/** Shows text. It also fits JSON, array and uuid columns. */
export function TextColumn<Entity = unknown>(options?: ColumnOptions<NoInfer<Entity>>): PropertyDecorator {
  return column('text', options);
}

/** Shows a number, formatted for the locale. */
export function NumberColumn<Entity = unknown>(options?: NumberColumnOptions<NoInfer<Entity>>): PropertyDecorator {
  return column('number', options);
}

/** Shows an amount of money: `@MoneyColumn({ currency: 'EUR' })`. */
export function MoneyColumn<Entity = unknown>(options?: MoneyColumnOptions<NoInfer<Entity>>): PropertyDecorator {
  return column('money', options);
}

/** Shows yes or no, as an icon or a switch. */
export function BooleanColumn<Entity = unknown>(options?: BooleanColumnOptions<NoInfer<Entity>>): PropertyDecorator {
  return column('boolean', options);
}

/** Shows a date, a time or an instant, according to the entity column's type. */
export function DateColumn<Entity = unknown>(options?: ColumnOptions<NoInfer<Entity>>): PropertyDecorator {
  return column('date', options);
}

/** Shows one of a fixed set of values by its label, which is also what a search finds. */
export function ChoiceColumn<Entity = unknown>(options?: ChoiceColumnOptions<NoInfer<Entity>>): PropertyDecorator {
  return column('choice', options);
}

/** Shows an e-mail address as a link. */
export function EmailColumn<Entity = unknown>(options?: ColumnOptions<NoInfer<Entity>>): PropertyDecorator {
  return column('email', options);
}

/** Shows a web address, as a link when it is safe to follow. */
export function UrlColumn<Entity = unknown>(options?: ColumnOptions<NoInfer<Entity>>): PropertyDecorator {
  return column('url', options);
}

/** Shows a thumbnail of the image at the stored address. */
export function ImageColumn<Entity = unknown>(options?: ColumnOptions<NoInfer<Entity>>): PropertyDecorator {
  return column('image', options);
}

/** Shows stored HTML, which is sanitized before it is sent. */
export function HtmlColumn<Entity = unknown>(options?: ColumnOptions<NoInfer<Entity>>): PropertyDecorator {
  return column('html', options);
}

/** Shows markup computed from the row: ``@TemplateColumn({ render: (row) => html`<b>${row.name}</b>` })``. */
export function TemplateColumn<Entity = unknown>(options: TemplateColumnOptions<NoInfer<Entity>>): PropertyDecorator {
  return column('template', options);
}

/** Shows a related row, or a list of them. Each is sent as `{ id, label }`. */
export function RelationColumn<Entity = unknown>(options?: RelationColumnOptions<NoInfer<Entity>>): PropertyDecorator {
  return column('relation', options);
}
