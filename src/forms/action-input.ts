// What an action asks for: its fields, and the object that its handler gets.
import type { Column } from '../definition/definition.js';
import type { EntityField } from '../definition/entity-schema.js';
import { declaredType } from '../definition/resolve-input.js';
import { isNumeric } from '../query/field.js';
import { cellText, cellValue } from '../source/cell-value.js';
import type { RelationEditor } from '../source/source.js';
import { invalidValues } from '../support/errors.js';
import { coded, type FieldErrors } from '../support/message.js';
import type { Dictionary } from '../support/objects.js';
import type { CellValue } from '../wire/values.js';
import type { Entry } from './inputs.js';
import { readChanges, strayKeys, type Submission } from './read-changes.js';
import { demandsValue, hasRule, rulesOf } from './rules.js';
import { shapedFor, violationsOf } from './validate.js';

export interface ActionForm {
  readonly inputClass: new () => object;
  readonly entries: readonly Entry[];
}

/** A field with a rule must be filled in, unless it is `@IsOptional()`. One without any may be left out. */
export function actionFormOf(inputClass: new () => object, columns: readonly Column[]): ActionForm {
  const blank = new inputClass() as Dictionary;
  const entries = columns.map((column): Entry => {
    const { key, relatedKey, many } = column;
    const field = { hops: [], storage: column.field!.type, ...column.field } as EntityField;
    const rules = rulesOf(inputClass, key);
    const hasBlankValue = many || (!relatedKey && field.type === 'boolean');
    const optional = rules.length === 0 || hasRule(rules, 'conditionalValidation');
    const required = hasBlankValue ? demandsValue(rules) : !optional;
    return {
      column,
      field,
      required,
      relation: relatedKey,
      nullable: !required && !hasBlankValue,
      hasDefault: false,
      constantDefault: relatedKey ? null : cellValue(field, blank[key]),
      capacity: {},
      tableRules: rules,
      entityRules: [],
    };
  });
  return { inputClass, entries };
}

function typed(inputClass: ActionForm['inputClass'], entry: Entry, value: CellValue): unknown {
  const { field, column } = entry;
  if (Array.isArray(value) && column.many) return value.map((item) => typed(inputClass, entry, item));
  if (typeof value !== 'string') return value;
  const wanted = declaredType(inputClass, column.key);
  if (wanted === Number && isNumeric(field.type)) return Number(value);
  return wanted === Date || (field.type === 'instant' && wanted !== String) ? new Date(value) : value;
}

/** Throws a 422 for what is not valid. */
export async function readInput(form: ActionForm, submission: Submission, relations: RelationEditor): Promise<object> {
  const { inputClass, entries } = form;
  const { values, errors } = readChanges(entries, inputClass, submission);
  const [input, subject] = [new inputClass() as Dictionary, new inputClass() as Dictionary];
  const missing: FieldErrors = {};
  for (const entry of entries) {
    const { key, title, many } = entry.column;
    const value = values.get(entry);
    if (value !== undefined && value !== null && entry.relation) {
      const ids = [value].flat().map(cellText);
      const found = (await relations.isOnOffer(entry.column, ids))
        ? await relations.load(entry.column, ids)
        : undefined;
      if (!found) errors[key] = [coded('notOnOffer', { field: title })];
      input[key] = many ? found : found?.[0];
    } else if (value !== undefined) input[key] = typed(inputClass, entry, value);
    else if (input[key] === undefined && entry.required) missing[key] = [coded('required', { field: title })];
    else if (!entry.nullable) input[key] ??= many ? [] : false;
    subject[key] = entry.relation ? input[key] : shapedFor(entry.tableRules, entry.field, input[key]);
  }
  const violations = await violationsOf(
    new Map([[subject, new Map(entries.map((entry) => [entry.column.key, entry]))]]),
  );
  const stray = strayKeys(entries, submission.posted, (key) => `${key} is not asked for.`);
  const all = { ...violations, ...missing, ...stray, ...errors };
  if (Object.keys(all).length > 0) throw invalidValues(all);
  return input;
}
