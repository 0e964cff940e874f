import type { Column } from '../definition/definition.js';
import { clearedBy } from '../definition/entity-path.js';
import type { EntityField } from '../definition/entity-schema.js';
import { propertyOf } from '../definition/properties.js';
import { cellText } from '../source/cell-value.js';
import type { Draft, DraftEditor, Relinking, SourceRow } from '../source/source.js';
import { minorDigits } from '../support/currencies.js';
import { RequestError } from '../support/errors.js';
import { aboutField, coded, type Fault, fault } from '../support/message.js';
import type { CellValue } from '../wire/values.js';
import { digitsOf, inMinorUnits, inWholeUnits } from './amounts.js';
import { formValue } from './input-text.js';
import type { EntityInput } from './inputs.js';
import type { Changes } from './read-changes.js';
import { FaultError } from './read-scalar.js';

export interface Editing {
  readonly writer: DraftEditor;
  readonly draft: Draft;
  /** A new row has no stored `row`. */
  readonly row?: SourceRow;
  /** These are all of the table's amounts whose minor units depend on the row's currency, also hidden ones. */
  readonly amounts: readonly EntityInput[];
  /** Says whether the caller could change this relation in another row of the table directly. */
  readonly mayEdit: (id: string, through: EntityInput) => Promise<boolean>;
}

/** TypeORM would delete, or fail to detach, a child whose parent is mandatory. */
function strandsChildren({ relation }: EntityInput): boolean {
  const inverse = relation!.isOneToMany ? relation!.inverseRelation! : undefined;
  if (!inverse || inverse.orphanedRowAction === 'delete' || inverse.orphanedRowAction === 'soft-delete') return false;
  const mandatory = clearedBy(inverse) === inverse && inverse.joinColumns.some((column) => !column.isNullable);
  return inverse.orphanedRowAction === 'disable' || mandatory;
}

function relinkingOf(input: EntityInput, value: CellValue, row: SourceRow | undefined): Relinking {
  const { column } = input;
  const idsOf = (cell: CellValue): string[] => (Array.isArray(cell) ? cell : cell === null ? [] : [cell]).map(cellText);
  const [before, after] = [idsOf(formValue(input, row?.values[column.key])), idsOf(value)];
  return {
    column,
    added: after.filter((id) => !before.includes(id)),
    removed: before.filter((id) => !after.includes(id)),
  };
}

async function objectionTo(relinking: Relinking, input: EntityInput, editing: Editing): Promise<Fault | undefined> {
  const { column, added, removed } = relinking;
  const [{ relations }, { relation }] = [editing.writer, input];
  if (removed.length > 0 && strandsChildren(input)) return fault('keepsEntries');
  if (!(await relations.isOnOffer(column, added))) return fault('notOnOffer');
  if (relation!.isTreeParent && (await relations.closesLoop(editing.draft, relinking))) return fault('ownAncestor');
  for (const id of relation!.isOneToMany ? await relations.otherRowsChanged(relinking) : []) {
    if (!(await editing.mayEdit(id, input))) return fault('changesOtherRow');
  }
  return undefined;
}

/** Sets a relation, or returns the reason why it may not be set. */
async function applyRelation(input: EntityInput, value: CellValue, editing: Editing): Promise<Fault | undefined> {
  const { writer, draft, row } = editing;
  const relinking = relinkingOf(input, value, row);
  const objection = await objectionTo(relinking, input, editing);
  if (!objection) await writer.relations.relink(draft, relinking);
  return objection;
}

function applyAmount(
  input: EntityInput,
  value: CellValue,
  digits: number,
  { writer, draft }: Editing,
): Fault | undefined {
  try {
    writer.setValue(draft, input.column, inMinorUnits(input, digits, value));
    return undefined;
  } catch (error) {
    if (error instanceof FaultError) return error.fault;
    throw error;
  }
}

/** A figure remembers an amount as it stands, before something may change its currency. */
export interface Figure {
  readonly input: EntityInput;
  readonly minor: unknown;
  readonly digits: number;
  /** This is the amount in whole units, or `undefined` if it was not read. */
  readonly whole: CellValue | undefined;
}

/** Notes the amounts that the row has already, and those that were posted. */
export function figuresOf({ amounts, draft, row }: Editing, posted: ReadonlyMap<EntityInput, CellValue>): Figure[] {
  const isPosted = (member: EntityInput['member']): boolean =>
    [...posted.keys()].some((input) => input.member === member);
  return amounts
    .filter(({ member }) => draft.has(member) && (row !== undefined || isPosted(member)))
    .map((input) => {
      const { column, member } = input;
      const minor = propertyOf(draft.entity, member);
      const whole = minor === undefined ? row?.values[column.key] : inWholeUnits(column, draft.entity, minor);
      // Whether a hidden amount fits another currency would tell of its decimals.
      const isHidden = row?.verdict?.hidden.has(column.key);
      return { input, minor, whole: isHidden ? undefined : whole, digits: digitsOf(column, draft.entity) };
    });
}

/** Under another currency the figure stays as it was shown. Returns the reason if it cannot. */
function keepFigure({ input, digits, whole }: Figure, now: number, editing: Editing): Fault | undefined {
  if (now === digits) return undefined;
  return whole === undefined ? fault('fixedCurrency') : applyAmount(input, whole, now, editing);
}

/** Converts the amounts again, since a hook or a foreign key may have set another currency. An amount that a hook set stays. */
export async function keepFigures(figures: readonly Figure[], editing: Editing): Promise<void> {
  const { writer, draft } = editing;
  for (const figure of figures) {
    const { column, member } = figure.input;
    if (figure.whole === null || propertyOf(draft.entity, member) !== figure.minor) continue;
    const now = minorDigits(await writer.relations.valueAt(draft, column.currency!));
    if (keepFigure(figure, now, editing)) throw new RequestError(422, coded('unfitCurrencies'), {});
  }
}

/** Adds what it refuses to the changes' `errors`. `inputs` are all that the form can write. */
export async function applyChanges(
  { values, errors }: Changes,
  inputs: readonly EntityInput[],
  editing: Editing,
): Promise<void> {
  const { writer, draft } = editing;
  const refuse = ({ column }: EntityInput, reason: Fault | undefined): void => {
    if (reason) errors[column.key] = [aboutField(column.title, reason)];
  };
  const posted = [...values.keys()].filter(({ lines }) => !lines);
  const amounts = posted.filter(({ column, member }) => column.stored && draft.has(member));
  const others = posted.filter((input) => !amounts.includes(input));
  const kept = figuresOf(editing, values).filter(({ input }) => amounts.every(({ member }) => member !== input.member));
  for (const input of others) {
    if (!draft.has(input.member)) refuse(input, fault('notForThisRow'));
    else if (input.relation) refuse(input, await applyRelation(input, values.get(input)!, editing));
    else writer.setValue(draft, input.column, values.get(input)!);
  }
  await writer.relations.align(draft);
  for (const input of posted) {
    if (input.chosenBy && !(await writer.relations.followKey(draft, input.chosenBy)))
      refuse(input, fault('notOnOffer'));
  }
  // Amounts go last, once their currency is known.
  for (const input of amounts)
    refuse(input, applyAmount(input, values.get(input)!, digitsOf(input.column, draft.entity), editing));
  for (const figure of kept) {
    const { column } = figure.input;
    const reason = keepFigure(figure, digitsOf(column, draft.entity), editing);
    const own = inputs.find((input) => input.column.key === column.key);
    if (own) refuse(own, reason);
    // The caller may not know of the amount, so it is not named.
    else if (reason)
      refuse(others.find((input) => leadsToCurrency(input, column)) ?? others[0]!, fault('unfitCurrency'));
  }
}

function leadsToCurrency({ member }: EntityInput, { currency }: Column): boolean {
  const { hops, column } = currency!.field as EntityField;
  return [hops[0] ?? column, ...(hops[0]?.joinColumns ?? [])].includes(member);
}
