// Reads and replaces the URL parameters of a subject, which is a column or a declared filter.
import type { ColumnConfig, DataTableConfig } from '../../wire/config.js';
import { type FilterSubject, filterSubjects } from '../../wire/filter-controls.js';
import type { DataTableTexts } from '../../wire/texts.js';
import type { Choice } from '../../wire/values.js';
import type { Query } from '../state/table-state.js';

/** A rule is one test of a subject, such as `filter[status][notIn][]=a&filter[status][notIn][]=b`. */
export interface Rule {
  /** The operator is empty for `filter[key]=value`. */
  readonly operator: string;
  readonly values: string[];
  /** The values are the ids of related rows. */
  readonly byId: boolean;
}

function partsOf(name: string): { path: string; operator: string; isItem: boolean } {
  const [, path = name, operator = '', item] = /^filter\[([^\]]*)\](?:\[([a-z]+)\])?(\[\d*\])?/i.exec(name) ?? [];
  return { path, operator, isItem: item !== undefined };
}

function belongsTo({ key, column }: FilterSubject, name: string): boolean {
  const { path } = partsOf(name);
  return path === key || (column?.kind === 'relation' && [`${key}.id`, `${key}.label`].includes(path));
}

export function filtersOf(subject: FilterSubject, filters: Query): Query {
  return filters.filter(([name]) => belongsTo(subject, name));
}

/** Puts `own` in the place of the subject's filters, so that its chip stays where it is. */
export function replaceFilters(subject: FilterSubject, filters: Query, own: Query): Query {
  const place = filters.findIndex(([name]) => belongsTo(subject, name));
  return filters.filter(([name]) => !belongsTo(subject, name)).toSpliced(place < 0 ? filters.length : place, 0, ...own);
}

/** Lists the filtered subjects. One that the page does not offer is listed too, so that its chip can remove it. */
export function subjectsIn(config: DataTableConfig, filters: Query): FilterSubject[] {
  const ofColumn = (column: ColumnConfig): FilterSubject => ({ key: column.key, title: column.title, column });
  const known = [...filterSubjects(config), ...config.columns.map(ofColumn)];
  const found = filters.map(([name]) => {
    const { path } = partsOf(name);
    return known.find((subject) => belongsTo(subject, name)) ?? { key: path, title: path };
  });
  return [...new Map(found.map((subject) => [subject.key, subject])).values()];
}

export function rulesOf(subject: FilterSubject, filters: Query): Rule[] {
  const rules = new Map<string, Rule>();
  for (const [name, value] of filtersOf(subject, filters)) {
    const { path, operator, isItem } = partsOf(name);
    const isOneChoice = subject.declared?.choices?.some((choice) => choice.value === value);
    const takesList = operator === 'in' || operator === 'notIn' || (subject.declared?.multiple && !isOneChoice);
    const byId = path === `${subject.key}.id`;
    const rule = rules.get(path + operator) ?? { operator: operator || (isItem ? 'in' : ''), byId, values: [] };
    rule.values.push(...(takesList && !isItem ? value.split(',') : [value]));
    rules.set(path + operator, rule);
  }
  return [...rules.values()];
}

export function isYes(value: string | undefined): boolean {
  return /^(true|yes|1)$/i.test(value ?? '');
}

/** Gives the subject's values, if they are known without asking the server. */
export function choicesOf({ column, declared }: FilterSubject, texts: DataTableTexts): Choice[] | undefined {
  if (declared ? declared.kind !== 'boolean' : column?.type !== 'boolean' || column.choices)
    return declared ? declared.choices : column?.choices;
  return [true, false].map((value) => ({ value, label: value ? texts.yes : texts.no }));
}
