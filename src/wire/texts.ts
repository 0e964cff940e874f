import { earlyTexts } from './early-texts.js';
import { FORM_TEXTS } from './form-texts.js';
import { GRID_TEXTS } from './grid-texts.js';
import { IMPORT_TEXTS } from './import-texts.js';

/** An app's complete `DataTableTexts` must have all of these. Add a new word to another list, so that no app breaks. */
export const BASIC_TEXTS = {
  search: 'Search',
  filters: 'Filters',
  resetFilters: 'Reset filters',
  apply: 'Apply',
  columns: 'Columns',
  any: 'Any',
  noValue: 'None',
  yes: 'Yes',
  no: 'No',
  from: 'From',
  to: 'To',
  numberHint: '>100, 10..20',
  actions: 'Actions',
  detail: 'Details',
  edit: 'Edit',
  delete: 'Delete',
  create: 'New',
  save: 'Save',
  cancel: 'Cancel',
  confirm: 'Are you sure?',
  confirmDiscard: 'Discard your changes?',
  discard: 'Discard',
  saved: 'Saved.',
  deleted: 'Deleted.',
  done: 'Done.',
  dismiss: 'Dismiss',
  conflict:
    'Someone else has changed this row. Your typing is kept and the other fields are up to date: check them, then save again.',
  choose: 'Type to search',
  remove: 'Remove {label}',
  noMatch: 'Nothing found',
  moreMatches: 'Keep typing to see others',
  loading: 'Loading…',
  empty: 'There are no rows yet.',
  noResults: 'No row matches.',
  unreachable: 'The server cannot be reached.',
  failed: 'The request failed ({status}).',
  retry: 'Try again',
  expired: 'Your session has ended.',
  signIn: 'Sign in to continue',
  export: 'Export',
  exporting: 'Preparing the file…',
  exportBroken: 'The download was broken off. Try again.',
  sum: 'Total',
  avg: 'Average',
  min: 'Least',
  max: 'Greatest',
  count: 'Count',
  selectRow: 'Select {label}',
  selectPage: 'Select this page',
  selected: '{count} selected',
  selectAll: 'Select all {count} that match',
  clearSelection: 'Clear',
  confirmBulk: '{action}: {count} selected. Are you sure?',
  showing: '{from} to {to} of {count}',
  perPage: 'Per page',
  pages: 'Pages',
  first: 'First',
  previous: 'Previous',
  next: 'Next',
  last: 'Last',
  withoutScript: 'This page needs JavaScript. Open the plain version.',
} as const;

const ENGLISH = { ...FORM_TEXTS, ...GRID_TEXTS, ...IMPORT_TEXTS, ...BASIC_TEXTS };

export type BasicTexts = Record<keyof typeof BASIC_TEXTS, string>;

/** This type has every word of the page. Apps know the looser type in `declare/texts.ts` by the same name. */
export type DataTableTexts = Record<keyof typeof ENGLISH, string>;

/** Gives the words that the page has before the server answers: English, and a few in the locale's language. */
export function textsFor(locale: string): DataTableTexts {
  return { ...ENGLISH, ...earlyTexts(locale) };
}

export function fillIn(text: string, values: Record<string, string | number>): string {
  return text.replace(/\{(\w+)\}/g, (placeholder, name: string) => String(values[name] ?? placeholder));
}
