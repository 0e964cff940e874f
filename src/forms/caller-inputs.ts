// Narrows a table's inputs to what one caller may see and write.
import type { DataTableContext } from '../declare/context.js';
import type { Column } from '../definition/definition.js';
import type { EntityField } from '../definition/entity-schema.js';
import { coded, type Message, phrase } from '../support/message.js';
import { editedField } from './edited-field.js';
import type { EntityInput, Form, RowInputs } from './inputs.js';

export async function isReadOnly({ options: { readOnly } }: Column, context: DataTableContext): Promise<boolean> {
  return Boolean(typeof readOnly === 'function' ? await readOnly(context) : readOnly);
}

/** `permitted` are the columns that exist for this caller, in their words, and `inLines` those of each column's lines. */
export async function inputsFor(
  all: RowInputs,
  permitted: readonly Column[],
  context: DataTableContext,
  inLines?: ReadonlyMap<string, readonly Column[]>,
  isLocked = false,
): Promise<RowInputs> {
  const [inputs, hidden]: [EntityInput[], EntityInput[]] = [[], []];
  for (const input of all.inputs) {
    const column = permitted.find(({ key }) => key === input.column.key);
    if (!column) {
      hidden.push(input);
      continue;
    }
    const isOpen = input.editable || input.creatable;
    const edited = isOpen ? editedField(column) : undefined;
    const locked = isLocked || !edited || (Boolean(column.options.readOnly) && (await isReadOnly(column, context)));
    const own = { ...input, column, field: edited ?? (column.field as EntityField) };
    if (input.lines) own.lines = await inputsFor(input.lines, inLines!.get(column.key)!, context, undefined, locked);
    inputs.push(locked ? { ...own, editable: false, creatable: false } : own);
  }
  return Object.assign({}, all, { inputs, hidden });
}

/** A hidden key gets the same answer as an unknown one. Only a visible column is translated, under its title. */
export function notEditable(visible: readonly Column[], key: string): Message {
  const english = phrase(coded('notEditable', { field: key }));
  const column = visible.find((candidate) => candidate.key === key);
  return column ? { ...coded('notEditable', { field: column.title }), english } : english;
}

/** Makes the form of the inputs that `includes` accepts. */
export function formOf(
  { inputs, hidden = [], rulesClass }: RowInputs,
  includes: (input: EntityInput) => boolean,
  { reading, mostInList }: Pick<Form, 'reading' | 'mostInList'>,
): Form {
  const visible = inputs.map(({ column }) => column);
  return {
    inputs: inputs.filter(includes),
    others: inputs.filter((input) => !includes(input)),
    hidden,
    rulesClass,
    strayMessage: (key) => notEditable(visible, key),
    reading,
    mostInList,
  };
}
