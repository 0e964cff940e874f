// Reads a file to its end before a transaction begins, so that a bad one costs the database nothing.
import { hash } from 'node:crypto';
import type { Column } from '../definition/definition.js';
import { type Baseline, parseBaseline } from '../export/rows/baseline.js';
import type { Call } from '../operations/call.js';
import { knownLocale, knownTimeZone } from '../request/context.js';
import { coded, type Message } from '../support/message.js';
import type { ImportAccess } from './access.js';
import { type FileRow, isBlank } from './files/cell.js';
import { type OpenFile, openFile } from './files/open-file.js';
import { PackedRows } from './files/packed-rows.js';
import { HeaderMatcher, type Heading } from './rows/headers.js';
import { Notation } from './rows/notation.js';
import { Structure } from './rows/structure.js';

export interface Upload extends Omit<OpenFile, 'rows'> {
  readonly rows: PackedRows;
  readonly headings: readonly Heading[];
  /** These are the columns that the headings name. */
  readonly columns: readonly Column[];
  readonly notation: Notation;
  readonly structure: Structure;
  /** A workbook that this table exported has one. */
  readonly baseline?: Baseline;
  /** The file's instants are in this zone. */
  readonly timeZone: string;
  /** These columns identify rows, and have an empty cell somewhere. */
  readonly keysWithGaps: ReadonlySet<Column>;
  /** Tells this sheet of this file from any other. */
  readonly digest: string;
}

/** The baseline of another table says nothing about this one's rows. */
function baselineIn(rows: readonly string[][], { table }: Call, warnings: Message[]): Baseline | undefined {
  const baseline = parseBaseline(rows);
  if (baseline && knownLocale(baseline.locale) && knownTimeZone(baseline.timeZone))
    return baseline.table === table.name ? baseline : undefined;
  warnings.push(coded('badBaseline'));
  return undefined;
}

export async function readUpload(access: ImportAccess, bytes: Buffer): Promise<Upload> {
  const { call, columns: known, matchOn, primaryKey } = access;
  const { parsed, context, table } = call;
  const options = parsed.upload();
  const matcher = new HeaderMatcher(known, options, context.locale);
  const warnings: Message[] = [];
  let baseline: Baseline | undefined;
  const file = await openFile({
    ...options,
    bytes,
    locale: context.locale,
    mostBytes: table.limits.importBytes,
    score: matcher.score,
    onBaseline(rows) {
      baseline = baselineIn(rows, call, warnings);
      if (baseline) matcher.learnTitles(baseline);
    },
  });
  const headings = matcher.match(file.header.cells);
  const isNamed = parsed.namedLocale() !== undefined && !options.detects;
  const notation = new Notation({
    ...options,
    locale: (!isNamed && baseline && knownLocale(baseline.locale)) || context.locale,
    isNamed,
    statesGuesses: options.detects,
    separator: file.separator,
  });
  const structure = new Structure(headings, file.header, file.separator !== undefined);
  let [unheaded, hidden]: (number | undefined)[] = [];
  const keyPlaces = headings.flatMap(({ column }, place) =>
    [...matchOn, ...primaryKey].includes(column!) ? place : [],
  );
  const keysWithGaps = new Set<Column>();
  const look = (row: FileRow): void => {
    for (const place of keyPlaces) if (isBlank(row.cells[place] ?? '')) keysWithGaps.add(headings[place]!.column!);
    structure.notice(row);
    if (row.isHidden) hidden ??= row.number;
    row.cells.forEach((cell, place) => {
      const { header, column } = headings[place] ?? {};
      if (column?.field && !column.relatedKey && typeof cell === 'string') notation.notice(column.field, cell);
      if (!header && !isBlank(cell)) unheaded ??= row.number;
    });
  };
  const rows = await PackedRows.of(file.rows, table.limits, look);
  const columns = headings.flatMap(({ column }) => column ?? []);
  const timeZone = (baseline && knownTimeZone(baseline.timeZone)) ?? context.timeZone;
  warnings.push(...file.warnings, ...matcher.warningsAbout(headings));
  if (unheaded) warnings.push(coded('unheadedCells', { row: unheaded }));
  if (hidden) warnings.push(coded('hiddenRows', { row: hidden }));
  if (timeZone !== context.timeZone && columns.some(({ field }) => field?.type === 'instant'))
    warnings.push(coded('exportZone', { zone: timeZone }));
  const digest = hash('sha256', bytes) + (file.sheet ?? '');
  return { ...file, rows, headings, notation, structure, baseline, timeZone, warnings, columns, keysWithGaps, digest };
}
