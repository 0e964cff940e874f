// Finds the rows of a file that may be no records: totals, repeated headers, notes, and rows that are not whole.
import { isNumeric } from '../../query/field.js';
import { coded, type Message } from '../../support/message.js';
import { type Cell, type FileRow, isBlank, isNumberCell } from '../files/cell.js';
import type { Heading } from './headers.js';

const SUBTOTAL =
  'sub[ -]?tota(?:l[es]?|al)|sous[ -]totaux|sous[ -]total|zwischensumme|teilergebnis|übertrag|totale parziale|' +
  'suma częściowa|podsuma|промежуточный итог|подытог|ara toplam|المجموع الفرعي';
const TOTAL =
  'grand total|total g[ée]n[ée]ral|total geral|totale (?:generale|complessivo)|total(?:s|e|es|i)?|totaux|totais|' +
  '(?:eind)?totaal|sum|suma|soma?|somm[ae]|(?:gesamt|end)?summe|gesamt(?:betrag|ergebnis)?|insgesamt|ergebnis|' +
  'suma końcowa|razem|ogółem|łącznie|(?:общий )?итог|итого|всего|сумма|(?:genel )?toplam|' +
  '(?:ال)?مجموع(?: الكلي)?|(?:ال)?[إا]جمالي';
/** These languages put no spaces between words. */
const UNSPACED_TOTAL = '[合小総總总共集]\\s*[計计]|[总總]和|汇总';

const labelOf = (words: string): string => `^(?:${words})(?![\\p{L}\\d])|(?<![\\p{L}\\d])(?:${words})\\s*[:：]?$`;
const IS_TOTAL = new RegExp(`^(?:${SUBTOTAL}|${TOTAL}|${UNSPACED_TOTAL}|計)\\s*(?:\\(.*\\))?\\s*[:：]?$`, 'iu');
const NAMES_SUBTOTAL = new RegExp(`${labelOf(SUBTOTAL)}|小[計计]$`, 'iu');
const NAMES_TOTAL = new RegExp(`${labelOf(`${SUBTOTAL}|${TOTAL}`)}|${UNSPACED_TOTAL}`, 'iu');
const LONGEST_LABEL = 100;

const NOTE_MARK =
  /^(?:[*†‡※©¹²³]|\(?\d\)\s|\[\d\]\s|(?:notes?|notas?|sources?|quelle|hinweis|stand|n\.?b\.?|注)\s*[:：])/iu;
const SENTENCE = /^(?:\S+\s+){3}\S|\s\S+\s\S+[.!]$|[。:]$/;

function hasLetters(cell: Cell | undefined): cell is string {
  return typeof cell === 'string' && /\p{L}/u.test(cell);
}

/** This is close enough to recognize a sum, before the file's notation is known. */
function roughNumber(cell: Cell | undefined): number {
  if (cell === undefined || typeof cell !== 'string') return isNumberCell(cell) ? Number(cell.digits) : 0;
  return Number(cell) || Number(cell.replace(/[^\d.,-]|[.,](?!\d\d?(?!\d))/g, '').replace(',', '.')) || 0;
}

/** Adds up the columns of numbers over some rows. */
class Sums {
  private rows = 0;
  private readonly sums: number[] = [];

  add(numbers: readonly number[]): void {
    this.rows++;
    numbers.forEach((number, at) => (this.sums[at] = (this.sums[at] ?? 0) + number));
  }

  areIn(numbers: readonly number[], leastRows: number): boolean {
    const fits = numbers.flatMap((number, at) => (number === 0 ? [] : Math.abs(number - this.sums[at]!) < 0.011));
    return this.rows >= leastRows && fits.includes(true) && (this.rows > 1 || !fits.includes(false));
  }
}

export class Structure {
  private readonly places: readonly number[];
  private readonly numberPlaces: readonly number[];
  private readonly doubts = new Map<number, 'totalsRow' | 'repeatedHeader' | 'noteRow'>();
  /** These rows have one text alone. They count as notes only in a file whose records have more. */
  private readonly notes = new Set<number>();
  private readonly sentencesAtEnd = new Set<number>();
  private readonly all = new Sums();
  private group = new Sums();
  private previous: { number: number; filled: number; hasLabel?: boolean; isTotals?: boolean };
  private hasFullRows = false;
  private widest = 0;

  constructor(
    private readonly headings: readonly Heading[],
    private readonly header: FileRow,
    private readonly isCsv: boolean,
  ) {
    this.places = headings.flatMap(({ column }, place) => (column ? place : []));
    this.numberPlaces = headings.flatMap(({ column }, place) =>
      !column || isNumeric(column.field?.type ?? 'text') ? place : [],
    );
    this.previous = { number: header.number, filled: 0 };
  }

  /** Call it for every row, in order, before asking about any. */
  notice(row: FileRow): void {
    const { number, cells } = row;
    const filled = cells.filter((cell) => !isBlank(cell));
    const label = filled.find(hasLetters)?.trim();
    const numbers = this.numberPlaces.map((place) => roughNumber(cells[place]));
    const isTotals = this.isTotals(row, filled, label, numbers);
    if (isTotals) {
      this.doubts.set(number, 'totalsRow');
      this.group = new Sums();
    } else if (this.repeatsHeader(cells)) this.doubts.set(number, 'repeatedHeader');
    else if (this.places.every((place) => isBlank(cells[place]))) this.doubts.set(number, 'noteRow');
    else if (filled.length === 1 && label) this.noticeText(row, label);
    else {
      this.hasFullRows ||= filled.length > 1;
      this.sentencesAtEnd.clear();
      this.all.add(numbers);
      this.group.add(numbers);
    }
    this.widest = Math.max(this.widest, cells.length);
    this.previous = { number, filled: filled.length, hasLabel: label !== undefined, isTotals };
  }

  /** A row that stands for a stored one is a record, whatever it looks like. It can still be cut or merged. */
  doubtAbout({ number, cells, spans }: FileRow, isStored: boolean): Message | undefined {
    const isNote = this.hasFullRows && (this.notes.has(number) || this.sentencesAtEnd.has(number));
    const code = isStored ? undefined : (this.doubts.get(number) ?? (isNote ? 'noteRow' : undefined));
    if (code) return coded(code);
    if (spans?.some(([left, right]) => this.places.some((place) => left < place && place <= right)))
      return coded('mergedCells');
    if (!this.isCsv || cells.length >= this.headings.length) return undefined;
    // Rows may all end before a column that is left out anyway.
    const needed = this.headings.findLastIndex(
      ({ header, column }, place) => column ?? (header && place < this.widest),
    );
    return cells.length <= needed ? coded('shortRow') : undefined;
  }

  private isTotals(row: FileRow, filled: readonly Cell[], label: string | undefined, numbers: number[]): boolean {
    const { previous } = this;
    if (row.hasSum) return true;
    if (previous.number === this.header.number) return false;
    const addsUp = (leastRows: number): boolean =>
      [this.group, this.all].some((sums) => sums.areIn(numbers, leastRows));
    if (!label) return previous.hasLabel === true && filled.length < previous.filled && addsUp(2);
    if (filled.length === 1 || label.length > LONGEST_LABEL) return false;
    const words = filled.filter(hasLetters);
    // A subtotal may have the name of its group in a cell before it.
    const named = words.slice(0, 2).find((text) => text.length <= LONGEST_LABEL && NAMES_TOTAL.test(text.trim()));
    if (!named && label !== '計') return false;
    if (words.length === 1 && (IS_TOTAL.test(label) || previous.isTotals)) return true;
    return NAMES_SUBTOTAL.test(label) || addsUp(1);
  }

  private repeatsHeader(cells: readonly Cell[]): boolean {
    const repeats = (place: number): boolean => {
      const cell = cells[place];
      return typeof cell === 'string' && cell.trim().toLowerCase() === this.headings[place]!.header.toLowerCase();
    };
    return this.places.every((place) => isBlank(cells[place]) || repeats(place)) && this.places.some(repeats);
  }

  private noticeText({ number }: FileRow, text: string): void {
    const { previous } = this;
    const standsApart = number > previous.number + 1 || previous.isTotals === true || this.notes.has(previous.number);
    if (standsApart || NOTE_MARK.test(text) || IS_TOTAL.test(text)) this.notes.add(number);
    else if (SENTENCE.test(text.slice(0, 1000))) this.sentencesAtEnd.add(number);
    this.group = new Sums();
  }
}
