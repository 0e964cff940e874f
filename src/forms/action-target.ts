import { declaredType } from '../definition/resolve-input.js';
import { isNumeric } from '../query/field.js';
import { cellText } from '../source/cell-value.js';
import type { RelationEditor } from '../source/source.js';
import { coded, type FieldErrors } from '../support/message.js';
import type { Dictionary } from '../support/objects.js';
import type { CellValue } from '../wire/values.js';
import type { Target } from './check-changes.js';
import type { Form, Input } from './inputs.js';
import { reacting } from './reactions.js';
import { shapedFor, violationsOf } from './validate.js';

function asDeclared(inputClass: new () => object, input: Input, value: CellValue): unknown {
  const { field, column } = input;
  if (Array.isArray(value) && column.many) return value.map((item) => asDeclared(inputClass, input, item));
  if (typeof value !== 'string') return value;
  const wanted = declaredType(inputClass, column.key);
  if (wanted === Number && isNumeric(field.type)) return Number(value);
  return wanted === Date || (field.type === 'instant' && wanted !== String) ? new Date(value) : value;
}

/** Fills in `filled`, the instance of an action's input class that its handler gets. */
export function actionTarget(form: Form<Input>, filled: Dictionary, relations: RelationEditor): Target<Input> {
  const { inputs, rulesClass } = form;
  const held = new Map<Input, CellValue>();
  const valueOf = (input: Input): CellValue => {
    const value = held.has(input) ? held.get(input)! : input.constantDefault;
    return value ?? (input.nullable || input.field.type !== 'boolean' ? null : false);
  };
  const target: Target<Input> = {
    async apply({ values, errors }) {
      for (const [input, value] of values) {
        const { column } = input;
        const { key, title, many } = column;
        if (value !== null && input.relation) {
          const ids = [value].flat().map(cellText);
          const found = (await relations.isOnOffer(column, ids)) ? await relations.load(column, ids) : undefined;
          if (!found) errors[key] = [coded('notOnOffer', { field: title })];
          filled[key] = many ? found : found?.[0];
        } else filled[key] = asDeclared(rulesClass, input, value);
        if (!errors[key]) held.set(input, value);
      }
    },
    async validate() {
      const missing: FieldErrors = {};
      const subject = new rulesClass() as Dictionary;
      for (const input of inputs) {
        const { column, relation, tableRules, field } = input;
        const { key, title, many } = column;
        if (filled[key] === undefined && input.required) missing[key] = [coded('required', { field: title })];
        else if (!held.has(input) && !input.nullable) filled[key] ??= many ? [] : false;
        subject[key] = relation ? filled[key] : shapedFor(tableRules, field, filled[key]);
      }
      const byKey = new Map(inputs.map((input) => [input.column.key, input]));
      return { ...(await violationsOf(new Map([[subject, byKey]]))), ...missing };
    },
  };
  return reacting(form, { valueOf, isNew: true, relations }, target);
}
