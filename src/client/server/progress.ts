import type { BulkProgress } from '../../wire/bulk.js';
import type { ImportProgress } from '../../wire/import.js';
import type { Screen } from '../screen.js';
import { refusalIn, ServerError } from './refusals.js';
import type { RequestOptions } from './server.js';
import { partsOf } from './stream.js';

type Line<Result> = Exclude<BulkProgress | ImportProgress, { result: unknown }> | { result: Result };

export interface ProgressOptions extends RequestOptions {
  readonly onProgress: (done: number, total: number) => void;
  /** This is the error's message if the answer stops before its last line. */
  readonly whenBroken: string;
}

/** Sends a request that answers in lines of progress, and gives its result. No envelope or filter changes those lines. */
export async function sendWithProgress<Result>(
  { server }: Screen,
  address: string,
  { onProgress, whenBroken, ...options }: ProgressOptions,
): Promise<Result> {
  const response = await server.send(address, { ...options, query: [...(options.query ?? []), ['_progress', '1']] });
  await server.refuseJson(response);
  const broken = new ServerError(0, whenBroken);
  for await (const text of partsOf(response, '\n', broken)) {
    const line = JSON.parse(text) as Line<Result>;
    if ('result' in line) return line.result;
    if ('message' in line) throw refusalIn(line, line.statusCode, line.message);
    onProgress(line.done, line.total);
  }
  throw broken;
}
