import { type ActionSettings, ActionType } from '../declare/action.js';
import type { Column } from '../definition/definition.js';
import { isRowless } from '../definition/resolve-actions.js';
import { rowRuleOf } from '../definition/row-rules.js';
import { worksInTrash } from '../request/trash.js';
import type { Selection } from '../source/source.js';
import type { Caller } from './caller.js';

/** Says which cells and buttons the rows of an answer have, and what a source must read for them. */
export interface RowLayout extends Selection {
  readonly shown: readonly Column[];
  readonly buttons: readonly ActionSettings[];
}

function withCurrencies(columns: readonly Column[]): Column[] {
  return [...columns, ...columns.flatMap(({ currency }) => currency ?? [])];
}

function linesOf({ detailColumns, lineColumns }: Caller): Selection['lines'] {
  return detailColumns.flatMap((column) =>
    column.lines ? { column, columns: withCurrencies(lineColumns.get(column.key)!) } : [],
  );
}

/** Says whether the page offers the column's cell in some rows only, so that each row must say so. */
export function isEditedInCell(column: Column, buttons: readonly ActionSettings[]): boolean {
  const { editInPlace, renderAsSwitch } = column.options;
  return Boolean(
    (editInPlace || renderAsSwitch) && rowRuleOf(column) && buttons.some(({ type }) => type === ActionType.Edit),
  );
}

function layoutOf(
  { hooks, actions }: Pick<Caller, 'hooks' | 'actions'>,
  shown: readonly Column[],
  inTrash = false,
): RowLayout {
  const buttons = actions.list.filter((action) => !isRowless(action) && worksInTrash(action) === inTrash);
  return {
    shown,
    buttons,
    columns: [...new Set([...withCurrencies(shown), ...actions.columns])],
    entities:
      hooks.mapRow !== undefined ||
      shown.some((column) => isEditedInCell(column, buttons)) ||
      (hooks.can !== undefined && buttons.length > 0) ||
      actions.list.some(({ predicates }) => predicates.length > 0),
  };
}

export function listLayout(caller: Caller, inTrash: boolean): RowLayout {
  return layoutOf(caller, caller.columns, inTrash);
}

export function detailLayout(caller: Caller): RowLayout {
  return { ...layoutOf(caller, caller.detailColumns), lines: linesOf(caller) };
}

/** A file has the list's cells and no buttons. */
export function fileLayout({ hooks, actions, columns }: Caller): RowLayout {
  return layoutOf({ hooks, actions: { ...actions, list: [], columns: [] } }, columns);
}

/** An action needs a row's details and its entity. */
export function withEntities(caller: Caller): Selection {
  return { columns: detailLayout(caller).columns, entities: true };
}

/** The form of one row needs its lines too. */
export function withLines(caller: Caller): Selection {
  return { ...withEntities(caller), lines: linesOf(caller) };
}

/** This is enough to ask whether rows are in scope. */
export const IDS_ONLY: Selection = { columns: [], entities: false };
