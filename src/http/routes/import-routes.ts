import { PassThrough } from 'node:stream';
import { importAccess } from '../../import/access.js';
import { errorFile, importRows, importTemplate, type Run, throwIfFailed } from '../../import/import.js';
import { readUpload } from '../../import/upload.js';
import { refusalIn } from '../../support/errors.js';
import { log } from '../../support/log.js';
import { phrase } from '../../support/message.js';
import type { ImportProgress, ImportResult } from '../../wire/import.js';
import { keepUnbuffered, type Route } from './route.js';
import { attachment, departureOf, streamed } from './streaming.js';
import { uploadOf } from './upload.js';

/** The status has been sent by the time that the work can fail, so the last line carries it. */
function withProgress(
  total: number,
  work: (onProgress: Run['onProgress']) => Promise<ImportResult>,
  language: Run['language'],
): PassThrough {
  const lines = new PassThrough();
  const send = (line: ImportProgress): void => void (lines.destroyed || lines.write(`${JSON.stringify(line)}\n`));
  const fail = (error: unknown): void => {
    const refusal = refusalIn(error);
    if (!refusal) log.error(`An import failed: ${String(error)}`, (error as Error | undefined)?.stack);
    send(
      refusal
        ? { ...refusal, message: phrase(refusal.message, language) }
        : { statusCode: 500, message: 'Internal server error' },
    );
  };
  send({ done: 0, total });
  void work((done) => send({ done, total }))
    .then((result) => send({ result }), fail)
    .finally(() => lines.end());
  return lines;
}

export const importFile: Route['run'] = async (call, _path, exchange) => {
  const { response, announce } = exchange;
  const access = await importAccess(call);
  const upload = await readUpload(access, await uploadOf(call.context.request, call.table.limits.importBytes));
  const isPreview = call.parsed.wantsPreview() || call.parsed.wantsErrorFile();
  const language = await exchange.language();
  const work = async (onProgress?: Run['onProgress']): Promise<ImportResult> => {
    const result = await importRows(access, upload, { isPreview, onProgress, language, signal: departureOf(response) });
    if (!isPreview && result.errors.length === 0 && result.created + result.updated > 0) announce();
    return result;
  };
  if (call.parsed.wantsErrorFile()) return attachment(response, errorFile(access, upload, await work()));
  if (call.parsed.wantsProgress()) {
    keepUnbuffered(exchange);
    return streamed(response, withProgress(upload.rows.count, work, language), 'text/plain; charset=utf-8');
  }
  const result = await work();
  throwIfFailed(result);
  return result;
};

export const template: Route['run'] = async (call, _path, { response }) =>
  attachment(response, importTemplate(await importAccess(call)));
