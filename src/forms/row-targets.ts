import type { EntityField } from '../definition/entity-schema.js';
import { membersOf, propertyOf, setProperty } from '../definition/properties.js';
import { cellValue, relatedOption } from '../source/cell-value.js';
import type { Draft, SourceRow } from '../source/source.js';
import { coded, phrase, phraseErrors } from '../support/message.js';
import { memberValue } from '../support/typeorm-internals.js';
import type { CellValue } from '../wire/values.js';
import { inWholeUnits } from './amounts.js';
import { applyChanges, type Editing } from './apply-changes.js';
import type { Target } from './check-changes.js';
import type { EntityInput, Form } from './inputs.js';
import { reacting } from './reactions.js';
import { type Subjects, subjectsOf, violationsOf } from './validate.js';

/** Gives what the entity holds now, as a form would have it. A new row has no stored `row`. */
export function heldValue(input: EntityInput, entity: object, row?: SourceRow): CellValue {
  const { column, relation, member, field, nullable } = input;
  if (relation) {
    const idOf = (related: object): CellValue => {
      const key = (column.relatedKey as readonly EntityField[]).map((part) =>
        cellValue(part, memberValue(part.column!, related)),
      );
      return relatedOption(key, null)?.id ?? null;
    };
    const ids = membersOf(entity, relation).map(idOf);
    return column.many ? ids : (ids[0] ?? null);
  }
  if (row && propertyOf(entity, member) === undefined) return row.values[column.key] ?? null;
  return initialValue(input, entity) ?? (field.type === 'boolean' && !nullable ? false : null);
}

function reactingRow(form: Form, { writer, draft, row }: Editing, target: Target): Target {
  const valueOf = (input: EntityInput): CellValue => heldValue(input, draft.entity, row);
  return reacting(form, { valueOf, isNew: !row, relations: writer.relations }, target);
}

/** Fills in a stored row. A field that already broke a rule, and was left alone, does not block the others. */
export function storedRowTarget(form: Form, editing: Editing): Target {
  const { inputs, rulesClass } = form;
  const subjects = (): Subjects => subjectsOf(rulesClass, inputs, editing.draft.entity, editing.row!.values);
  const before = subjects();
  return reactingRow(form, editing, {
    apply: (changes) => applyChanges(changes, inputs, editing),
    async validate({ values }) {
      const violations = await violationsOf(subjects());
      const untouched = inputs.filter((input) => violations[input.column.key] && !values.has(input));
      const older = untouched.length > 0 ? phraseErrors(await violationsOf(before)) : {};
      for (const { key, options } of untouched.map(({ column }) => column)) {
        if (options.writeOnly || violations[key]!.every((message) => older[key]?.includes(phrase(message))))
          delete violations[key];
      }
      return violations;
    },
  });
}

export function initialValue(
  { column, field, member, relation, constantDefault }: EntityInput,
  blank: object,
): CellValue {
  if (relation) return column.many ? [] : null;
  const initial = propertyOf(blank, member);
  if (column.stored) return inWholeUnits(column, blank, initial === undefined ? constantDefault : initial);
  return initial === undefined ? constantDefault : cellValue(field, initial);
}

/** A relation is also filled by its foreign key. */
function isFilled({ entity }: Draft, { member, relation }: EntityInput): boolean {
  if (propertyOf(entity, member) !== undefined) return true;
  const keys = relation?.isWithJoinColumn ? relation.joinColumns : [];
  return keys.length > 0 && keys.every((key) => !key.isVirtual && propertyOf(entity, key) !== undefined);
}

/** Fills in a new row. `isAllowed` is asked once the values are set, and a row that it refuses is not validated. */
export function newRowTarget(form: Form, editing: Editing, isAllowed: () => Promise<boolean>): Target {
  const { writer, draft } = editing;
  const { rulesClass } = form;
  // A file cannot bring lines, but the rules about them hold for its rows too.
  const inputs = [...form.inputs, ...form.others.filter(({ lines, creatable }) => lines && creatable)];
  for (const { lines, column, member } of inputs) {
    if (lines && column.many && propertyOf(draft.entity, member) === undefined) setProperty(draft.entity, member, []);
  }
  return reactingRow(form, editing, {
    apply: (changes) => applyChanges(changes, inputs, editing),
    async validate() {
      if (!(await isAllowed())) return {};
      const defaults = inputs
        .filter((input) => input.hasDefault)
        .map((input) => [input.column.key, initialValue(input, draft.entity)] as const);
      const violations = await violationsOf(subjectsOf(rulesClass, inputs, draft.entity, Object.fromEntries(defaults)));
      for (const input of inputs) {
        const { column, required, hasDefault, nullable, field } = input;
        if (isFilled(draft, input)) continue;
        if (hasDefault) delete violations[column.key];
        else if (required) violations[column.key] = [coded('required', { field: column.title })];
        else if (!nullable && !column.relatedKey && !input.chosenBy)
          writer.setValue(draft, column, field.list ? [] : false);
      }
      return violations;
    },
  });
}
