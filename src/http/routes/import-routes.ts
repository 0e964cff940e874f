import { PassThrough } from 'node:stream';
import type { StreamableFile } from '@nestjs/common';
import { wantsPreview } from '../../operations/bulk.js';
import type { Download } from '../../operations/export.js';
import { importAccess } from '../../operations/import/access.js';
import { errorFile, importRows, importTemplate, type Run, throwIfFailed } from '../../operations/import/import.js';
import { readUpload } from '../../operations/import/upload.js';
import { textOf } from '../../request/parameters.js';
import { refusalIn } from '../../support/errors.js';
import { log } from '../../support/log.js';
import { phrase } from '../../support/message.js';
import type { ImportProgress, ImportResult } from '../../wire/import.js';
import type { Route } from './route.js';
import { departureOf, streamed } from './streaming.js';
import { uploadOf } from './upload.js';

function attachment(response: unknown, { name, type, content }: Download): StreamableFile {
  return streamed(response, content, type, `attachment; filename="${name}"`);
}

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
  const { response, setHeader, announce } = exchange;
  const asks = (name: string): boolean => !['', '0', 'false'].includes(textOf(call.parameters.get(name), name));
  const access = await importAccess(call);
  const upload = await readUpload(access, await uploadOf(call.context.request, call.table.limits.importBytes));
  const isPreview = wantsPreview(call) || asks('_errors');
  const language = await exchange.language();
  const work = async (onProgress?: Run['onProgress']): Promise<ImportResult> => {
    const result = await importRows(access, upload, { isPreview, onProgress, language, signal: departureOf(response) });
    if (!isPreview && result.errors.length === 0 && result.created + result.updated > 0) announce();
    return result;
  };
  if (asks('_errors')) return attachment(response, await errorFile(access, upload, await work()));
  if (asks('_progress')) {
    // Compression and nginx would both hold the lines back.
    setHeader('Cache-Control', 'no-store, no-transform');
    setHeader('X-Accel-Buffering', 'no');
    return streamed(response, withProgress(upload.rows.count, work, language), 'text/plain; charset=utf-8');
  }
  const result = await work();
  throwIfFailed(result);
  return result;
};

export const template: Route['run'] = async (call, _path, { response }) =>
  attachment(response, await importTemplate(await importAccess(call)));
