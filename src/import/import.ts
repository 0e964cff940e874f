import { Readable } from 'node:stream';
import type { Column } from '../definition/definition.js';
import { errorSheet } from './rows/error-sheet.js';
import { LONGEST_HEADER } from './rows/headers.js';
import type { Identifier } from './rows/locator.js';
import { Tally } from './rows/tally.js';
import { clientLeft, RequestError, shortened } from '../support/errors.js';
import { coded, type Message, phrase, type Phrasebook } from '../support/message.js';
import type { ImportResult } from '../wire/import.js';
import { type Download, writeFile } from '../export/files/write-file.js';
import { planFor } from '../operations/caller-forms.js';
import type { ImportTurn } from '../source/source.js';
import type { ImportAccess } from './access.js';
import { Importer } from './importer.js';
import type { Upload } from './upload.js';

export interface Run {
  readonly isPreview: boolean;
  /** Aborts when the client leaves. */
  readonly signal: AbortSignal;
  /** The result's errors and warnings are in this language, or else in English. */
  readonly language?: Phrasebook;
  readonly onProgress?: (done: number) => void;
}

/** This is thrown to undo the batches before the first error. */
class RowsFailed extends Error {}

/** Gives the columns that are tried first to identify a row. */
function mainKey({ matchOn, primaryKey }: ImportAccess): readonly Column[] {
  return matchOn.length > 0 ? matchOn : primaryKey;
}

function identifiersOf({ matchOn, primaryKey, createForm }: ImportAccess, upload: Upload): Identifier[] {
  return [matchOn, primaryKey]
    .filter((columns) => columns.length > 0 && columns.every((column) => upload.columns.includes(column)))
    .map((columns) => ({
      columns,
      isCreatable: columns.every((column) => createForm.inputs.some((input) => input.column === column)),
    }));
}

function headerError(
  access: ImportAccess,
  { columns }: Upload,
): { column: string | null; message: Message } | undefined {
  if (columns.length === 0) {
    return {
      column: null,
      message: coded('noHeaders', { titles: access.columns.map(({ title }) => title).join(', ') }),
    };
  }
  const missing = mainKey(access).find((column) => !columns.includes(column));
  // A file of new rows has no primary keys yet.
  if (!missing || (access.create && access.matchOn.length === 0)) return undefined;
  return { column: missing.key, message: coded('needsColumn', { field: missing.title }) };
}

function turnOf({ create }: ImportAccess, upload: Upload, identifiers: readonly Identifier[]): ImportTurn | undefined {
  if (!create) return undefined;
  const keysEveryRow = identifiers.some(({ columns }) => !columns.some((column) => upload.keysWithGaps.has(column)));
  return {
    hasKeys: identifiers.some(({ isCreatable }) => isCreatable),
    keylessFile: keysEveryRow ? undefined : upload.digest,
  };
}

async function takeRows(access: ImportAccess, upload: Upload, tally: Tally, run: Run): Promise<void> {
  const { call, reader } = access;
  const identifiers = identifiersOf(access, upload);
  const inputs = call.form!.inputs.filter(({ column }) => upload.columns.includes(column));
  const { visible, choosing } = planFor(call, inputs);
  const labelled = identifiers.flatMap(({ columns }) => columns.filter(({ relatedKey }) => relatedKey));
  const turn = run.isPreview ? undefined : turnOf(access, upload, identifiers);
  const plan = { visible, choosing: [...new Set([...choosing!, ...labelled])], isLong: true, turn };
  await reader.write(plan, async (writer) => {
    const importer = new Importer(access, upload, identifiers, writer, tally, run.isPreview);
    await importer.noteEdits(run.signal);
    let done = 0;
    for await (const rows of upload.rows) {
      if (run.signal.aborted) break;
      await importer.take(rows);
      run.onProgress?.((done += rows.length));
    }
    if (run.signal.aborted) throw clientLeft();
    if (tally.counts.failed > 0) throw new RowsFailed();
  });
}

/** Resolves also when rows have errors. Nothing is written then. */
export async function importRows(access: ImportAccess, upload: Upload, run: Run): Promise<ImportResult> {
  const tally = new Tally(run.language, run.isPreview ? (access.call.parsed.upload().changesFrom ?? 1) : undefined);
  const error = headerError(access, upload);
  if (error) {
    tally.errors.push({ row: upload.header.number, ...error, message: phrase(error.message, run.language) });
    tally.counts.failed = upload.rows.count;
  } else {
    await takeRows(access, upload, tally, run).catch((error: unknown) => {
      if (!(error instanceof RowsFailed)) throw error;
    });
  }
  const named = upload.headings.filter(({ header }) => header !== '');
  return {
    ...tally.counts,
    columns: Object.fromEntries(
      named.map(({ header, column }) => [shortened(header, LONGEST_HEADER), column?.key ?? null]),
    ),
    errors: tally.errors,
    warnings: [...upload.warnings, ...tally.warnings.values()].map((warning) => phrase(warning, run.language)),
    changes: run.isPreview ? tally.changes : undefined,
    moreChangesFrom: tally.moreChangesFrom,
    reading: {
      headerRow: upload.header.number,
      hasBaseline: upload.baseline !== undefined,
      encoding: upload.encoding,
      ...upload.notation.used,
    },
    sheet: upload.sheet,
    sheets: upload.sheets,
  };
}

export function throwIfFailed(result: ImportResult): void {
  const [first] = result.errors;
  if (!first) return;
  const refusal = new RequestError(422, coded('notImported', { row: first.row, reason: first.message }));
  throw Object.assign(refusal, { details: result });
}

/** Gives the uploaded rows back with their errors, in the format that the file came in and with its baseline. */
export function errorFile({ call }: ImportAccess, upload: Upload, { errors }: ImportResult): Download {
  const sheet = { ...errorSheet(upload.headings, upload.rows, errors), title: upload.sheet ?? '' };
  // The copy keeps its separator, by which its numbers may have been read.
  const locale = upload.separator === ';' ? 'de' : 'en';
  return writeFile(
    `${call.table.name}-errors`,
    upload.separator ? 'csv' : 'xlsx',
    { ...sheet, locale },
    upload.baseline,
  );
}

export function importTemplate(access: ImportAccess): Download {
  const { call, editForm, createForm } = access;
  const wanted = [
    ...(access.edit ? mainKey(access) : access.matchOn),
    ...[...editForm.inputs, ...createForm.inputs].map(({ column }) => column),
  ];
  const columns = access.columns.filter((column) => wanted.includes(column));
  const sheet = { title: call.table.title, columns, batches: Readable.from([]), locale: call.context.locale };
  return writeFile(`${call.table.name}-template`, call.parsed.format(), sheet);
}
