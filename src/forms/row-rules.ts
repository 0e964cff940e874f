// Makes a form obey what `readableIf` and `writableIf` have decided for one row.
import { isDeepStrictEqual } from 'node:util';
import type { DataTableContext } from '../declare/context.js';
import type { Column } from '../definition/definition.js';
import { sameStorage } from '../definition/read-paths.js';
import { rowRuleOf } from '../definition/row-rules.js';
import { verdictOn } from '../rows/row-rules.js';
import type { Verdict } from '../source/source.js';
import { DeclarationError } from '../support/errors.js';
import { coded, type FieldErrors } from '../support/message.js';
import type { CellValue } from '../wire/values.js';
import type { Target } from './check-changes.js';
import type { EntityInput, Form, RowInputs } from './inputs.js';
import { type Changes, isSame } from './read-changes.js';
import { heldValue } from './row-targets.js';

function isWritable({ editable, creatable }: EntityInput): boolean {
  return editable || creatable;
}

/** Refuses a rule that has nothing to guard, or that another field gets around. */
export function checkRuledInputs(columns: readonly Column[], inputs: readonly EntityInput[]): void {
  for (const column of columns.filter(rowRuleOf)) {
    const input = inputs.find((one) => one.column === column && isWritable(one));
    if (column.options.writableIf && !input)
      throw new DeclarationError(`column "${column.key}": no form can write it, so remove "writableIf".`);
    if (!input) continue;
    if (column.options.readableIf && input.relation?.isOneToMany && !input.lines) {
      throw new DeclarationError(
        `column "${column.key}": its picker says which row has an entry, and would give away what "readableIf" hides. Set "readOnly".`,
      );
    }
    const stored = sameStorage(input.member);
    const twin = inputs.find((one) => isWritable(one) && stored.includes(one.member) && !one.column.options.writableIf);
    if (column.options.writableIf && twin) {
      throw new DeclarationError(
        `column "${twin.column.key}" writes what the writableIf of "${column.key}" guards. Give it a "writableIf" too, or set "readOnly".`,
      );
    }
  }
}

/** A hidden field does not exist in this row's form. So no posted value is ever compared with the stored one. */
export function withoutHidden<Inputs extends Pick<RowInputs, 'inputs' | 'hidden'>>(
  form: Inputs,
  verdict: Verdict | undefined,
): Inputs {
  if (!verdict?.hidden.size) return form;
  const hidden = form.inputs.filter(({ column }) => verdict.hidden.has(column.key));
  return {
    ...form,
    inputs: form.inputs.filter((input) => !hidden.includes(input)),
    hidden: [...(form.hidden ?? []), ...hidden],
  };
}

function refusal({ column }: EntityInput): FieldErrors {
  return { [column.key]: [coded('notEditable', { field: column.title })] };
}

/** Turns each change to a stored row's locked field into an error. */
export function refuseLocked(
  inputs: readonly EntityInput[],
  { values, errors }: Changes,
  verdict: Verdict | undefined,
): void {
  if (!verdict?.locked.size) return;
  for (const input of inputs.filter(({ column }) => verdict.locked.has(column.key))) {
    if (values.delete(input) || errors[input.column.key]) Object.assign(errors, refusal(input));
  }
}

/** Judges a new row with its posted values, as `can` does. Call this before anything is set on `entity`. */
export function withNewRowRules(target: Target, { inputs }: Form, entity: object, context: DataTableContext): Target {
  const ruled = inputs.filter(({ column }) => rowRuleOf(column));
  if (ruled.length === 0) return target;
  const drawn = new Map(ruled.map((input) => [input, heldValue(input, entity)]));
  // A form posts a field as it was drawn, blank or with its first value. That is no change.
  const isAsDrawn = (input: EntityInput, value: CellValue): boolean =>
    isSame(input, value, drawn.get(input)!) ||
    (drawn.get(input) === null && (value === '' || isDeepStrictEqual(value, [])));
  return {
    apply: (changes) => target.apply(changes),
    async validate(changes) {
      const violations = await target.validate(changes);
      const { locked } = await verdictOn(
        entity,
        ruled.map(({ column }) => column),
        context,
      );
      for (const input of ruled.filter(({ column }) => locked.has(column.key))) {
        // The caller could not meet a rule of this field, so its value is left to the hooks.
        delete violations[input.column.key];
        const value = changes.values.get(input);
        if (value !== undefined && !isAsDrawn(input, value)) Object.assign(changes.errors, refusal(input));
      }
      return violations;
    },
  };
}
