// Works out what the form of a stored row, a new row or a copy starts with.
import type { EntityRelation } from '../definition/storage.js';
import { isCopied } from '../forms/duplicate.js';
import { formValue } from '../forms/input-text.js';
import { type EntityInput, isPicker, type RowInputs } from '../forms/inputs.js';
import { meets, textsIn } from '../forms/reactions.js';
import { withoutHidden } from '../forms/row-rules.js';
import { heldValue, initialValue } from '../forms/row-targets.js';
import { ALWAYS } from '../query/conditions.js';
import { verdictOn } from '../rows/row-rules.js';
import type { EntityReader, SourceRow } from '../source/source.js';
import type { CellValue } from '../wire/values.js';
import type { Call } from './call.js';
import type { FieldContent, FormContent } from './form-fields.js';

function isInEditForm({ column: { options }, editable }: EntityInput): boolean {
  return !options.hideWhenUpdating && (editable || !options.writeOnly);
}

function settledBy(
  { inputs, hidden = [] }: RowInputs,
  valueOf: (input: EntityInput) => CellValue | undefined,
): FormContent['settled'] {
  return (key) => {
    const input = [...inputs, ...hidden].find(({ column }) => column.key === key)!;
    return { value: valueOf(input), isVisible: inputs.includes(input) };
  };
}

export class FormContents {
  constructor(private readonly reader: EntityReader) {}

  stored(form: RowInputs, row: SourceRow, isLocked = false): FormContent {
    const fields = withoutHidden(form, row.verdict)
      .inputs.filter(isInEditForm)
      .map((input): FieldContent => {
        const { key } = input.column;
        const disabled = isLocked || !input.editable || row.verdict?.locked.has(key) === true;
        const lines = this.linesOf(input, () =>
          row.lines![key]!.map((line) => this.stored(input.lines!, line, disabled)),
        );
        return { input, cell: row.values[key]!, disabled, lines };
      });
    const valueOf = (input: EntityInput): CellValue | undefined => {
      const cell = row.values[input.column.key];
      return cell === undefined ? row.entity && heldValue(input, row.entity, row) : formValue(input, cell);
    };
    return { id: row.id, fields, settled: settledBy(form, valueOf) };
  }

  /** With an `original`, the new row is a copy of it. It starts from `blank` where the caller cannot copy a value. */
  async created({ table, form, context }: Call, blank: object, original?: SourceRow): Promise<FormContent> {
    const verdict = await verdictOn(
      blank,
      form!.inputs.map(({ column }) => column),
      context,
    );
    const withheld = new Set([...verdict.locked, ...(original?.verdict?.hidden ?? [])]);
    const content = this.fresh(withoutHidden(form!, verdict), blank, original, undefined, withheld);
    const fields: FieldContent[] = [];
    for (const field of content.fields) {
      const input = field.input as EntityInput;
      const isTaken = original && isCopied(input) && !withheld.has(input.column.key);
      const isPreset = table.options.initialValues && isPicker(input) && !isTaken;
      const cell = field.cell ?? (isPreset ? await this.firstChoice(input, blank) : null);
      fields.push({ ...field, cell, disabled: verdict.locked.has(input.column.key) });
    }
    return { ...content, fields };
  }

  /** The app has chosen the related row that a new one starts with, so it is named whatever the picker offers. */
  private async firstChoice(input: EntityInput, blank: object): Promise<CellValue> {
    const ids = textsIn(heldValue(input, blank));
    if (ids.length === 0) return null;
    const column = { ...input.column, options: { ...input.column.options, offer: 'all' as const } };
    return (await this.reader.offered(column, { where: ALWAYS, offset: 0, limit: 1, ids }))[0] ?? null;
  }

  /** `parent` is the relation that holds the row, if it is a line. The `withheld` keys are not copied. */
  private fresh(
    form: RowInputs,
    blank: object,
    original?: SourceRow,
    parent?: EntityRelation,
    withheld?: ReadonlySet<string>,
  ): FormContent {
    const settled = settledBy(form, (input) => heldValue(input, blank))!;
    const copied = form.inputs.filter(
      (input) => original && isCopied(input, parent) && !withheld?.has(input.column.key),
    );
    const valueAt = (key: string): CellValue => {
      const input = copied.find(({ column }) => column.key === key);
      return input ? formValue(input, original!.values[key]) : (settled(key).value ?? null);
    };
    const fields = form.inputs
      .filter(({ creatable }) => creatable)
      .map((input): FieldContent => {
        const { column, reactions, relation } = input;
        // A value that is kept in a field which does not exist would be refused in a new row.
        const takes =
          copied.includes(input) && (reactions?.showIf ?? []).every(({ key, values }) => meets(valueAt(key), values));
        const lines = this.linesOf(input, (line) =>
          takes ? original!.lines![column.key]!.map((row) => this.fresh(input.lines!, line, row, relation)) : [],
        );
        return { input, cell: takes ? original!.values[column.key]! : initialValue(input, blank), lines };
      });
    return { fields, settled };
  }

  /** The blank line has every column that any line shows. */
  private linesOf({ column, lines }: EntityInput, rowsOf: (blank: object) => FormContent[]): FieldContent['lines'] {
    if (!lines) return undefined;
    const entity = this.reader.linesOf(column).blankEntity();
    const fields = lines.inputs
      .filter((input) => input.creatable || isInEditForm(input))
      .map((input) => ({ input, cell: initialValue(input, entity), disabled: !input.creatable }));
    return { blank: { fields, settled: settledBy(lines, (input) => heldValue(input, entity)) }, rows: rowsOf(entity) };
  }
}
