// Finds the ways from a table to others, and keeps those that the other table would let this caller take.
import { ActionType } from '../declare/action.js';
import { inWords } from '../declare/context.js';
import type { Column } from '../definition/definition.js';
import { ownUrl } from '../rows/caller.js';
import { hookAllows } from '../rows/row-actions.js';
import { refusalIn } from '../support/errors.js';
import { ONLY_ROW, OPEN_ROW, PARENT, type PickerCreation, type RelatedConfig } from '../wire/links.js';
import { type Call, findServed, openEntities } from './call.js';
import type { FormContent } from './form-fields.js';
import { newEntity } from './new-row.js';

export type PageRoute = 'page' | 'plain';

/** A page that was asked for in a language or a time zone leads to others in the same. */
export function namedLooks({ parsed }: Call): Record<string, string | undefined> {
  return { locale: parsed.namedLocale(), timeZone: parsed.namedTimeZone() };
}

function withIdAs(url: string, name: string): string {
  return `${url}${url.includes('?') ? '&' : '?'}${name}={id}`;
}

/** Gives the page that shows each relation's row: in its panel, or else as the only row of the list. */
export async function recordUrls(call: Call, route: PageRoute): Promise<Map<Column, string>> {
  const urls = new Map<Column, string>();
  for (const column of [...call.detailColumns, ...[...call.lineColumns.values()].flat()]) {
    const name = call.neighbours?.tableOf(column);
    const other = name === undefined ? undefined : await call.neighbours!.visit(name, route);
    if (!other) continue;
    const hasPanel = route === 'page' && findServed(other, ActionType.Detail);
    urls.set(column, withIdAs(ownUrl(other, `/${route}`, namedLooks(call)), hasPanel ? OPEN_ROW : ONLY_ROW));
  }
  return urls;
}

/** On the plain page, a related table's `url` is that of its own plain page. */
export async function relatedTables(call: Call, route: PageRoute): Promise<RelatedConfig[]> {
  const found: RelatedConfig[] = [];
  const isPlain = route === 'plain';
  if (!findServed(call, ActionType.Detail)) return found;
  for (const { table, by, title } of call.table.options.related ?? []) {
    const other = await call.neighbours!.visit(table, isPlain ? route : 'list');
    if (!other?.detailColumns.some(({ key }) => key === by)) continue;
    const narrowed = (path: string): string =>
      withIdAs(ownUrl(other, path, isPlain ? namedLooks(call) : {}), `${PARENT}[${encodeURIComponent(by)}]`);
    const words = inWords(title, call.context) ?? other.table.title;
    found.push({ table, by, title: words, url: narrowed(isPlain ? '/plain' : ''), countsUrl: narrowed('/counts') });
  }
  return found;
}

async function creationIn(call: Call, table: string): Promise<PickerCreation | undefined> {
  const other = (await call.neighbours!.visit(table, 'createForm')) && (await call.neighbours!.visit(table, 'create'));
  const action = other && findServed(other, ActionType.Create);
  if (!action) return undefined;
  try {
    if (!(await hookAllows(other, action, await newEntity(other, await openEntities(other))))) return undefined;
  } catch (error) {
    // The other table's scope or hook may refuse by throwing, which is no reason to refuse this form.
    if (refusalIn(error)) return undefined;
    throw error;
  }
  return { title: other.table.title, url: ownUrl(other, '/create-form', namedLooks(call)) };
}

/** Says where the pickers of a form, and of its lines, can create a row. The keys are tables' names. */
export async function pickerCreations(call: Call, { fields }: FormContent): Promise<Map<string, PickerCreation>> {
  const pickers = fields.flatMap((field) => field.lines?.blank.fields ?? field);
  const creations = new Map<string, PickerCreation>();
  for (const table of new Set(pickers.flatMap(({ input }) => input.column.options.table ?? []))) {
    const creation = await creationIn(call, table);
    if (creation) creations.set(table, creation);
  }
  return creations;
}
