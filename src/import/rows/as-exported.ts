// An export says less than a row holds: no microseconds, no markup, a label for an id. A cell that still says
// what the export would is no change, and is neither converted nor checked.
import { withoutFormulaGuard } from '../../export/files/csv.js';
import { type SheetCell, wallText } from '../../export/rows/sheet.js';
import { MOST_CHARACTERS } from '../../export/rows/xlsx-value.js';
import { FaultError } from '../../forms/read-scalar.js';
import { normalizeDecimal } from '../../support/decimal.js';
import { type Cell, isBlank, textOfCell } from '../files/cell.js';
import { hasCurrencySign } from './currency.js';
import type { Notation } from './notation.js';

const MINUTE = 60_000;

export function isCut(text: string): boolean {
  return text.length === MOST_CHARACTERS && text.endsWith('…');
}

function isSameText(text: string, exported: string): boolean {
  if (text === exported) return true;
  // The cut may have gone through a character of two units.
  if (isCut(text)) return exported.length > MOST_CHARACTERS && exported.startsWith(text.slice(0, -2));
  const settled = (one: string): string => withoutFormulaGuard(one).replace(/\r\n?/g, '\n');
  return settled(text) === settled(exported);
}

function isSameNumber(cell: Cell, digits: string, notation: Notation): boolean {
  if (typeof cell === 'string') {
    const { digits: written, unit } = notation.number(cell);
    return written === normalizeDecimal(digits) && (unit === '' || hasCurrencySign(unit));
  }
  if (typeof cell !== 'object' || !('digits' in cell)) return false;
  // A spreadsheet keeps fifteen digits of a fraction.
  const kept = (one: string): string => (one.includes('.') ? Number(one).toPrecision(15) : one);
  return kept(cell.digits) === kept(normalizeDecimal(digits));
}

function isSameMoment(cell: Cell, exported: { wall: number; day: boolean }, notation: Notation): boolean {
  const { wall } = exported;
  if (typeof cell === 'object' && 'wall' in cell) {
    return cell.wall % 1000 === 0 ? Math.abs(cell.wall - wall) < 1000 : Math.abs(cell.wall - wall) <= 1;
  }
  if (typeof cell !== 'string') return false;
  if (cell === wallText(exported)) return true;
  // A spreadsheet that saves CSV drops the seconds.
  const { from, to, offset } = notation.date(cell.trim());
  return offset === undefined && to - from <= MINUTE && from <= wall && wall < to;
}

export function isAsExported(cell: Cell, exported: SheetCell, notation: Notation): boolean {
  if (exported === null) return isBlank(cell);
  if (typeof exported === 'boolean') return textOfCell(cell).toLowerCase() === String(exported);
  if (typeof exported === 'string') return isSameText(textOfCell(cell), exported);
  try {
    return 'digits' in exported
      ? isSameNumber(cell, exported.digits, notation)
      : isSameMoment(cell, exported, notation);
  } catch (error) {
    if (error instanceof FaultError) return false;
    throw error;
  }
}
