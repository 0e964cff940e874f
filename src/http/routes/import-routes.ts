import { importAccess } from '../../import/access.js';
import { errorFile, importRows, importTemplate, type Run, throwIfFailed } from '../../import/import.js';
import { readUpload } from '../../import/upload.js';
import type { ImportResult } from '../../wire/import.js';
import { withProgress } from './progress.js';
import type { Route } from './route.js';
import { attachment, departureOf } from './streaming.js';
import { uploadOf } from './upload.js';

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
  if (call.parsed.wantsProgress()) return withProgress(exchange, upload.rows.count, work);
  const result = await work();
  throwIfFailed(result);
  return result;
};

export const template: Route['run'] = async (call, _path, { response }) =>
  attachment(response, importTemplate(await importAccess(call)));
