// Compiled, never run: each expected error fails the build if it goes away.
import {
  Action,
  AsDataTable,
  type DataTableContext,
  type DataTableHooks,
  type DataTableTexts,
  Filter,
  RelationColumn,
  TextColumn,
} from 'nestjs-datatables';
import type { Product } from '../../sample-app/src/shop/entities.js';
import { type Region, Town } from '../../sample-app/src/towns/entities.js';
import { defineLanguage, type Language } from '../../src/languages/language.js';
import type { SENTENCES } from '../../src/support/english.js';
import { coded, fault } from '../../src/support/message.js';
import type { FORM_TEXTS } from '../../src/wire/form-texts.js';
import type { GRID_TEXTS } from '../../src/wire/grid-texts.js';
import type { IMPORT_TEXTS } from '../../src/wire/import-texts.js';
import type { BASIC_TEXTS } from '../../src/wire/texts.js';

TextColumn<Town>({ field: 'department.region.name', searchFields: ['name', 'postalCode'] });
TextColumn<Region>({ field: 'departments.towns.name' });
TextColumn<{ owner: Promise<{ name: string } | null> }>({ field: 'owner.name' });
TextColumn({ field: 'anything.without.an.entity' });
// @ts-expect-error A misspelt step.
TextColumn<Town>({ field: 'departmnt.name' });
// @ts-expect-error A misspelt last step.
TextColumn<Town>({ orderFields: ['department.region.nam'] });
// @ts-expect-error A path into a date.
TextColumn<Town>({ field: 'updatedAt.getTime' });
// @ts-expect-error A filter's path is checked too.
Filter.text<Product>('tag', { field: 'tags.label' });
// @ts-expect-error An option of another kind of column.
RelationColumn({ currency: 'EUR' });
// @ts-expect-error Not a direction.
AsDataTable(Town, { defaultOrder: [['name', 'up']] });
// @ts-expect-error The handler gets the entity.
Action.custom<Town>('rename', (town) => town.title);

export const hooks: DataTableHooks<Town, { admin: boolean }> = {
  can: (_action, town, { user }) => town.active && user.admin,
  scope: (query) => query.getMany().then((towns) => towns[0]?.department.name === 'Savoie'),
  // @ts-expect-error A town has no price.
  beforeSave: (town) => town.price,
  // @ts-expect-error Only writes have a manager.
  extra: ({ manager }: DataTableContext) => ({ count: manager.count }),
};

// @ts-expect-error A scope narrows the query; a condition that it returned would have no effect.
hooks.scope = () => ({ active: true });
// @ts-expect-error The same goes for an offer.
RelationColumn({ offer: () => ({ active: true }) });

// An app that wrote out every word of version 0.1 still has a complete object.
// prettier-ignore
declare const words: Record<
  | 'search' | 'filters' | 'resetFilters' | 'apply' | 'columns' | 'any' | 'yes' | 'no'
  | 'from' | 'to' | 'numberHint' | 'actions' | 'detail' | 'edit' | 'delete' | 'create'
  | 'save' | 'cancel' | 'confirm' | 'confirmDiscard' | 'discard' | 'saved' | 'deleted' | 'done'
  | 'dismiss' | 'conflict' | 'choose' | 'remove' | 'noMatch' | 'moreMatches' | 'loading' | 'empty'
  | 'noResults' | 'unreachable' | 'failed' | 'retry' | 'expired' | 'signIn' | 'export' | 'exporting'
  | 'exportBroken' | 'sum' | 'avg' | 'min' | 'max' | 'count' | 'selectRow' | 'selectPage'
  | 'selected' | 'selectAll' | 'clearSelection' | 'confirmBulk' | 'showing' | 'perPage' | 'pages' | 'first'
  | 'previous' | 'next' | 'last' | 'withoutScript',
  string
>;
export const texts: DataTableTexts[] = [words, { ...words, restore: 'Bring back' }];

coded('between', { field: 'Age', min: 1, max: 2 });
fault('between', { min: 1, max: 2 });
// @ts-expect-error No such code.
coded('betwixt');
// @ts-expect-error A missing value.
coded('between', { field: 'Age', min: 1 });
// @ts-expect-error An extra value.
fault('between', { min: 1, max: 2, step: 1 });
// @ts-expect-error A value for a sentence that has none.
coded('noRow', { row: 1 });
// @ts-expect-error Titles are joined by the language.
coded('duplicate', { fields: 'Name and Age' });
// @ts-expect-error This sentence is not about a field.
fault('noRow');

declare const english: {
  tag: 'en';
  and: ' and ';
  texts: Pick<typeof BASIC_TEXTS, keyof Language['texts']>;
  parts: { form: typeof FORM_TEXTS; grid: typeof GRID_TEXTS; import: typeof IMPORT_TEXTS };
  messages: typeof SENTENCES;
};
const { messages, parts } = english;
defineLanguage({ ...english, messages: { ...messages, between: '{field}: {max} to {min}' } });
// @ts-expect-error A missing translation.
defineLanguage({ ...english, messages: messages as Omit<typeof messages, 'between'> });
// @ts-expect-error A translation of nothing.
defineLanguage({ ...english, messages: { ...messages, betwixt: 'Between' } });
// @ts-expect-error A missing placeholder.
defineLanguage({ ...english, messages: { ...messages, between: '{field}: {min}' } });
// @ts-expect-error An unknown placeholder.
defineLanguage({ ...english, messages: { ...messages, noRow: 'No row {row}' } });
// @ts-expect-error A missing word of the page.
defineLanguage({ ...english, parts: { ...parts, grid: parts.grid as Omit<typeof parts.grid, 'trash'> } });
// @ts-expect-error A misspelt placeholder in a word of the page.
defineLanguage({ ...english, parts: { ...parts, grid: { ...parts.grid, rowCount: 'Rows: {cuont}' } } });
