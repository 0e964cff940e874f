// One cell becomes what a program would post for its column. The column's type decides; nothing is inferred.
import type { Column } from '../../definition/definition.js';
import { readJson } from '../../forms/read-changes.js';
import { FaultError, refuse } from '../../forms/read-scalar.js';
import { type Field, isNumeric } from '../../query/field.js';
import { fold } from '../../query/folding.js';
import { readBoolean } from '../../query/typed-boolean.js';
import { isoDay, isoInstant, isoTime } from '../../query/typed-date.js';
import { cellText } from '../../source/cell-value.js';
import { fractionDigits } from '../../support/decimal.js';
import { quoted } from '../../support/errors.js';
import { ISO_DAY } from '../../support/regex.js';
import { DAY } from '../../support/time-zone.js';
import type { CellValue, Choice, Option, Scalar } from '../../wire/values.js';
import { isCut } from './as-exported.js';
import { entriesOf, hasMoreEntries } from './entries.js';
import { type Cell, textOfCell, withoutNoise } from '../files/cell.js';
import type { Labels } from './labels.js';
import { isShortened, type Notation } from './notation.js';

/** Spreadsheets write these two in their user's language. */
const TRUE = /^(y|t|x|vrai|wahr|ja|si|sim|verdadero|verdadeiro|vero|waar)$/;
const FALSE = /^(n|f|faux|falsch|nein|nee|nao|falso|onwaar)$/;
const FORMULA_ERROR = /^#(N\/A|REF!|VALUE!|DIV\/0!|NAME\?|NUM!|NULL!|SPILL!)$/;
const NOISE = 1e-9;

export interface CellReading {
  readonly notation: Notation;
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

function readChoice(choices: readonly Choice[], text: string): Scalar {
  const [first, second] = choicesNamed(choices, text);
  if (second) refuse('ambiguousChoice', { text: quoted(text) });
  return first ? first.value : refuse('oneOf', { choices: choices.map(({ label }) => label).join(', ') });
}

function readNumber(field: Field, cell: Cell, notation: Notation): string {
  const isTyped = typeof cell === 'object' && 'digits' in cell;
  const digits = isTyped ? cell.digits : notation.number(textOfCell(cell), field.currency);
  if (field.type === 'float') return digits;
  const scale = field.type === 'decimal' ? field.scale : 0;
  const rounded = scale !== undefined && fractionDigits(digits) > scale + 6 && Number(digits).toFixed(scale);
  if (rounded && Math.abs(Number(rounded) - Number(digits)) < NOISE && rounded.length < 15) return rounded;
  return isTyped ? withoutNoise(digits) : digits;
}

function readMoment({ type }: Field, cell: Cell, { notation, timeZone }: CellReading): string {
  const isTyped = typeof cell === 'object' && 'wall' in cell;
  if (typeof cell === 'object' && !isTyped) refuse(type === 'time' ? 'plainNumberAsTime' : 'plainNumber');
  if (type === 'time') return isTyped ? isoTime(cell.duration) : textOfCell(cell).trim();
  const text = textOfCell(cell).trim();
  if (ISO_DAY.test(text)) return text;
  const period = notation.date(text);
  if (period.to - period.from > DAY) refuse('wholeDateNot', { text: quoted(text) });
  if (type === 'instant') return isoInstant(period.from, period, timeZone);
  return period.from % DAY === 0 ? isoDay(period.from) : refuse('dateOnly');
}

function readSingle(column: Column, cell: Cell, reading: CellReading): Scalar {
  const field = column.field!;
  const text = textOfCell(cell).trim();
  if (column.relatedKey) return reading.labels.get(column)!.idOf(text);
  if (field.choices) return readChoice(field.choices, text);
  if (field.type === 'date' || field.type === 'time' || field.type === 'instant')
    return readMoment(field, cell, reading);
  if (field.type === 'boolean') {
    const word = fold(text, true);
    return readBoolean(text) ?? (TRUE.test(word) || (FALSE.test(word) ? false : text));
  }
  const isRounded = typeof cell === 'object' ? /^-?\d{15,}0$/.test(text) : isShortened(text);
  if (isRounded && field.type !== 'float') {
    refuse('lostDigits', { rounded: text });
  }
  return isNumeric(field.type) ? readNumber(field, cell, reading.notation) : text.replace(/\r\n?/g, '\n');
}

/** The entries that the row has already keep their meaning, even where a label is shared or no longer on offer. */
function readList(column: Column, text: string, current: CellValue | undefined, reading: CellReading): CellValue[] {
  if (hasMoreEntries(text, reading.mostInList)) refuse('mostEntries', { max: reading.mostInList });
  const { choices } = column.field!;
  const own = (Array.isArray(current) && (column.relatedKey ?? !choices) ? current : []).map((entry) =>
    column.relatedKey ? (entry as Option) : { id: entry, label: cellText(entry) },
  );
  const placeOf = (entry: string): number => own.findIndex(({ label }) => label.trim() === entry);
  const isKnown = (entry: string): boolean =>
    placeOf(entry) >= 0 || (reading.labels.get(column)?.has(entry) ?? choicesNamed(choices ?? [], entry).length > 0);
  return entriesOf(text, isKnown).map((entry) =>
    placeOf(entry) >= 0 ? own.splice(placeOf(entry), 1)[0]!.id : readSingle(column, entry, reading),
  );
}

/** Converts a cell that is not blank. `current` is the stored row's value. */
export function postedValueOf(column: Column, cell: Cell, reading: CellReading, current?: CellValue): CellValue {
  if (typeof cell === 'object' && 'fault' in cell) throw new FaultError(cell.fault);
  const text = textOfCell(cell);
  if (FORMULA_ERROR.test(text)) refuse('cellError', { error: text });
  if (isCut(text)) refuse('cutShort');
  if (text.includes('\uFFFD')) refuse('lostLetter');
  if (column.field!.type === 'json' && !column.relatedKey) return readJson(text, true);
  return column.many ? readList(column, text, current, reading) : readSingle(column, cell, reading);
}
