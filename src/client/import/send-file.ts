import type { ImportProgress, ImportResult } from '../../wire/import.js';
import type { Screen } from '../screen.js';
import { ServerError } from '../server/refusals.js';
import type { RequestOptions } from '../server/server.js';
import { partsOf } from '../server/stream.js';

/** Sends a file to import, and reports the progress. Errors in its rows are part of the result. */
export async function sendFile(
  { server, config, texts }: Screen,
  options: RequestOptions,
  onProgress: (done: number, total: number) => void,
): Promise<ImportResult> {
  const query: [string, string][] = [...(options.query ?? []), ['_progress', '1']];
  const response = await server.send(config.import!.url, { ...options, query });
  await server.refuseJson(response);
  const broken = new ServerError(0, texts.importBroken);
  for await (const line of partsOf(response, '\n', broken)) {
    const step = JSON.parse(line) as ImportProgress;
    if ('result' in step) return step.result;
    if ('message' in step) throw new ServerError(step.statusCode, step.message);
    onProgress(step.done, step.total);
  }
  throw broken;
}
