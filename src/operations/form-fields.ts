// Describes the fields of a form, and of the lines inside it.
import { isDeepStrictEqual } from 'node:util';
import { describeInput } from '../forms/describe.js';
import { inputText } from '../forms/input-text.js';
import type { Input } from '../forms/inputs.js';
import { meets, textsIn } from '../forms/reactions.js';
import type { RenderedField } from '../forms/render.js';
import { ownUrl } from '../rows/caller.js';
import type { Dictionary } from '../support/objects.js';
import type { FormField, FormLine } from '../wire/form.js';
import type { PickerCreation } from '../wire/links.js';
import type { DataTableTexts } from '../wire/texts.js';
import type { CellValue } from '../wire/values.js';
import type { Call } from './call.js';

/** Holds what one form, or one line, starts with. */
export interface FormContent {
  readonly fields: readonly FieldContent[];
  /** Only a stored row has an id. */
  readonly id?: string;
  /** Gives the value of an input that is not among the fields. A bulk edit has no such value, and a line's hidden one is not read. */
  readonly settled?: (key: string) => { readonly value: CellValue | undefined; readonly isVisible: boolean };
}

export interface FieldContent {
  readonly input: Input;
  readonly cell: CellValue;
  readonly disabled?: boolean;
  readonly lines?: { readonly blank: FormContent; readonly rows: readonly FormContent[] };
}

export interface Describing {
  readonly call: Call;
  readonly texts: DataTableTexts;
  /** Says where a picker can create a row, by the name of its `table`. */
  readonly creations: ReadonlyMap<string, PickerCreation>;
  /** Names the custom action whose input the form asks for. */
  readonly actionName?: string;
  /** The fields are in a line of the column with this key. */
  readonly parentKey?: string;
  /** The values are posted under this key of the body. */
  readonly under?: string;
}

/** `field` is what the HTML shows, and `described` what the JSON says. */
export interface DescribedField extends RenderedField {
  readonly described: FormField;
}

function has({ fields }: FormContent, key: string): boolean {
  return fields.some(({ input }) => input.column.key === key);
}

/** A condition on a value that the form does not have can never change, so it is decided here. */
function canAppear({ reactions }: Input, content: FormContent): boolean {
  return (reactions?.showIf ?? []).every(({ key, values }) => {
    const value = has(content, key) ? undefined : content.settled?.(key).value;
    return value === undefined || meets(value, values);
  });
}

function reactionsIn({ reactions }: Input, content: FormContent): Partial<FormField> {
  const { showIf = [], dependsOn = [], fillFrom } = reactions ?? {};
  const isHere = ({ key }: { key: string }): boolean => has(content, key);
  const conditions = showIf.filter(isHere).map(({ key, values }) => [key, values.slice()] as const);
  return {
    showIf: showIf.length > 0 && content.settled ? Object.fromEntries(conditions) : undefined,
    dependsOn: dependsOn.length > 0 ? dependsOn.filter(isHere).map(({ key }) => key) : undefined,
    fillFrom: fillFrom && content.settled && isHere(fillFrom) ? fillFrom.key : undefined,
  };
}

function optionsUrlOf({ column, reactions, relation }: Input, content: FormContent, describing: Describing): string {
  const { call, actionName, parentKey } = describing;
  const parameters: Dictionary = { _action: actionName };
  if (relation && 'isOneToMany' in relation && relation.isOneToMany) parameters._for = content.id ?? '';
  for (const { key } of reactions?.dependsOn ?? []) {
    const settled = has(content, key) ? undefined : content.settled?.(key);
    const texts = settled?.isVisible ? textsIn(settled.value) : undefined;
    (texts?.length === 0 ? [''] : texts)?.forEach((text, place) => (parameters[`_values[${key}][${place}]`] = text));
  }
  return ownUrl(
    call,
    `/options/${encodeURIComponent(parentKey ? `${parentKey}.${column.key}` : column.key)}`,
    parameters,
  );
}

function differencesOf(field: FormField, blank: FormField): Partial<FormField> {
  const differs = ([name, value]: [string, unknown]): boolean =>
    name === 'value' || !isDeepStrictEqual(value, blank[name as keyof FormField]);
  return Object.fromEntries(Object.entries(field).filter(differs));
}

function describeLines(
  { input: { column }, lines }: FieldContent,
  own: FormField,
  describing: Describing,
): DescribedField {
  const inLine = { ...describing, parentKey: column.key };
  const blank = lines!.blank.fields.map((field) => {
    const disabled = field.disabled === true || !canAppear(field.input, lines!.blank);
    return describeField({ ...field, disabled }, lines!.blank, inLine);
  });
  const blanks = new Map(blank.map(({ described }) => [described.name, described]));
  const rendered = lines!.rows.map((line) => ({ id: line.id, fields: describeFields(line, inLine) }));
  const rows = rendered.map(({ id, fields }): FormLine => {
    const cells = fields.map(
      ({ described }) => [described.name, differencesOf(described, blanks.get(described.name)!)] as const,
    );
    return { id, fields: Object.fromEntries(cells) };
  });
  const values = rendered.map(({ id, fields }): CellValue => {
    const posted = fields
      .map(({ described }) => described)
      .filter(({ disabled, writeOnly }) => !disabled && !writeOnly);
    return {
      ...(id !== undefined && { DT_RowId: id }),
      ...Object.fromEntries(posted.map(({ name, value }) => [name, value])),
    };
  });
  const { name, label, required, disabled, help, section, showIf } = own;
  const described: FormField = {
    ...{ name, label, required, disabled, help, section, showIf },
    type: column.many ? 'lines' : 'group',
    value: column.many ? values : (values[0] ?? null),
    lines: { fields: [...blanks.values()], rows, max: column.many ? describing.call.table.limits.listLength : 1 },
  };
  return { described, field: described, text: '', lines: { rows: rendered, blank } };
}

function describeField(given: FieldContent, content: FormContent, describing: Describing): DescribedField {
  const { input, cell, disabled = false } = given;
  const { call, texts, under, parentKey } = describing;
  const { context, parsed } = call;
  const optionsUrl = input.relation ? optionsUrlOf(input, content, describing) : '';
  const described = {
    ...describeInput(input, { context, texts, cell, disabled, isStored: content.id !== undefined, optionsUrl }),
    ...reactionsIn(input, content),
    create: disabled ? undefined : describing.creations.get(input.column.options.table ?? ''),
    summary: parentKey ? input.column.options.summary : undefined,
  };
  if (given.lines) return describeLines(given, described, describing);
  // Programs post back the box that they know. A box cannot say "no" in place of null, though.
  const keepsBox = described.type === 'checkbox' && described.value !== null && !under && !parsed.wantsThreeStates;
  const field = keepsBox ? { ...described, nullable: false } : described;
  return { described, field, text: inputText(input, described.value, context.timeZone) };
}

export function describeFields(content: FormContent, describing: Describing): DescribedField[] {
  return content.fields
    .filter(({ input }) => canAppear(input, content))
    .map((field) => describeField(field, content, describing));
}
