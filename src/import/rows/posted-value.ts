// One cell becomes what a program would post for its column. The column's type decides; nothing is inferred.
import type { Column } from '../../definition/definition.js';
import { readJson } from '../../forms/read-changes.js';
import { FaultError, refuse } from '../../forms/read-scalar.js';
import { type Field, isNumeric, isTemporal } from '../../query/field.js';
import { fold } from '../../query/folding.js';
import { readBoolean } from '../../query/typed-boolean.js';
import { isoDay, isoInstant, isoTime } from '../../query/typed-date.js';
import { cellText } from '../../source/cell-value.js';
import { quoted } from '../../support/errors.js';
import { ISO_DAY } from '../../support/regex.js';
import { DAY } from '../../support/time-zone.js';
import type { CellValue, Choice, Option, Scalar } from '../../wire/values.js';
import { isCut } from './as-exported.js';
import { entriesOf, hasMoreEntries } from './entries.js';
import { type Cell, type DateCell, isDateCell, isNumberCell, isoTextOf, textOfCell } from '../files/cell.js';
import { numberFormat } from '../files/number-format.js';
import type { Labels } from './labels.js';
import { hasLostDigits, type NumberReading, postedNumber } from './posted-number.js';

/** Spreadsheets write these two in their user's language. */
const TRUE = /^(y|t|x|vrai|wahr|ja|si|sim|verdadero|verdadeiro|vero|waar|tak|prawda|да|истина|evet|dogru|はい|是|نعم)$/;
const FALSE = /^(n|f|faux|falsch|nein|nee|nao|falso|onwaar|nie|falsz|нет|ложь|hayir|yanlis|いいえ|否|لا)$/;
const FORMULA_ERROR =
  /^#(N\/A|REF!|VALUE!|DIV\/0!|NAME\?|NUM!|NULL!|SPILL!|NV|WERT!|BEZUG!|ZAHL!|VALEUR!|NOM\?|NOMBRE!|#{3,})$/;

export interface CellReading extends NumberReading {
  readonly timeZone: string;
  readonly mostInList: number;
  readonly labels: ReadonlyMap<Column, Labels>;
}

function choicesNamed(choices: readonly Choice[], text: string): Choice[] {
  const exact = (name: Scalar): boolean => String(name) === text;
  const loose = (name: Scalar): boolean => fold(String(name).trim(), true) === fold(text, true);
  for (const fits of [exact, loose]) {
    for (const part of ['label', 'value'] as const) {
      const found = choices.filter((choice) => fits(choice[part]));
      if (found.length > 0) return found;
    }
  }
  return [];
}

function postedChoice(choices: readonly Choice[], cell: Cell, text: string): Scalar {
  const shown = choicesNamed(choices, text);
  const [first, second] = shown.length === 0 && isNumberCell(cell) ? choicesNamed(choices, cell.digits) : shown;
  if (second) refuse('ambiguousChoice', { text: quoted(text) });
  return first ? first.value : refuse('oneOf', { choices: choices.map(({ label }) => label).join(', ') });
}

/** A column of days or of times takes no part of the cell that the sheet hides. */
function shownMoment(type: Field['type'], cell: DateCell): string {
  const { showsDay, showsTime, isElapsed } = numberFormat(cell.format);
  if (type === 'time')
    return isoTime(showsDay || isElapsed || cell.duration === DAY ? cell.duration : cell.duration % DAY);
  if (isElapsed) return textOfCell(cell);
  return type === 'date' && !showsTime && cell.duration >= DAY ? isoDay(cell.wall) : isoTextOf(cell);
}

function postedMoment({ type }: Field, cell: Cell, { notation, timeZone, state }: CellReading): string {
  if (isNumberCell(cell)) refuse(type === 'time' ? 'plainNumberAsTime' : 'plainNumber');
  const text = isDateCell(cell) ? shownMoment(type, cell) : textOfCell(cell).trim();
  if (type === 'time' || ISO_DAY.test(text)) return text;
  const period = notation.date(text, state);
  if (period.to - period.from > DAY) refuse('wholeDateNot', { text: quoted(text) });
  if (type === 'instant') return isoInstant(period.from, period, timeZone);
  return period.from % DAY === 0 ? isoDay(period.from) : refuse('dateOnly');
}

function postedScalar(column: Column, cell: Cell, reading: CellReading): Scalar {
  const field = column.field!;
  const text = (): string => textOfCell(cell).trim();
  if (column.relatedKey) return reading.labels.get(column)!.idOf(text());
  if (field.choices) return postedChoice(field.choices, cell, text());
  if (isTemporal(field.type)) return postedMoment(field, cell, reading);
  if (field.type === 'boolean') {
    const word = fold(text(), true);
    const known = readBoolean(isNumberCell(cell) ? cell.digits : word);
    return known ?? (TRUE.test(word) || (FALSE.test(word) ? false : text()));
  }
  if (hasLostDigits(cell, column)) refuse('lostDigits', { rounded: isNumberCell(cell) ? cell.digits : text() });
  return isNumeric(field.type) ? postedNumber(column, cell, reading) : text().replace(/\r\n?/g, '\n');
}

/** The entries that the row has already keep their meaning, even where a label is shared or no longer on offer. */
function postedList(column: Column, text: string, current: CellValue | undefined, reading: CellReading): CellValue[] {
  if (hasMoreEntries(text, reading.mostInList)) refuse('mostEntries', { max: reading.mostInList });
  const { choices } = column.field!;
  const own = (Array.isArray(current) && (column.relatedKey ?? !choices) ? current : []).map((entry) =>
    column.relatedKey ? (entry as Option) : { id: entry, label: cellText(entry) },
  );
  const placeOf = (entry: string): number => own.findIndex(({ label }) => label.trim() === entry);
  const isKnown = (entry: string): boolean =>
    placeOf(entry) >= 0 || (reading.labels.get(column)?.has(entry) ?? choicesNamed(choices ?? [], entry).length > 0);
  return entriesOf(text, isKnown).map((entry) =>
    placeOf(entry) >= 0 ? own.splice(placeOf(entry), 1)[0]!.id : postedScalar(column, entry, reading),
  );
}

/** Converts a cell that is not blank. `current` is the stored row's value. */
export function postedValueOf(column: Column, cell: Cell, reading: CellReading, current?: CellValue): CellValue {
  if (typeof cell === 'object' && 'fault' in cell) throw new FaultError(cell.fault);
  if (typeof cell === 'string') {
    if (FORMULA_ERROR.test(cell)) refuse('cellError', { error: cell });
    if (isCut(cell)) refuse('cutShort');
    if (cell.includes('\uFFFD')) refuse('lostLetter');
  }
  if (column.field!.type === 'json' && !column.relatedKey) return readJson(textOfCell(cell), true);
  return column.many ? postedList(column, textOfCell(cell), current, reading) : postedScalar(column, cell, reading);
}
