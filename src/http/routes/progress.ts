// Answers `_progress=1` with lines of JSON. The status has been sent by the time that the work can fail, so the last
// line carries it.
import { PassThrough } from 'node:stream';
import { HttpException, type StreamableFile } from '@nestjs/common';
import { refusalIn } from '../../support/errors.js';
import { log } from '../../support/log.js';
import type { ErrorResponse } from '../../wire/list.js';
import { type Exchange, keepUnbuffered } from './route.js';
import { streamed } from './streaming.js';

function failureLine(error: unknown): object {
  const refusal = refusalIn(error);
  if (!refusal) {
    log.error(`A request with progress failed: ${String(error)}`, (error as Error | undefined)?.stack);
    return { statusCode: 500, message: 'Internal server error' };
  }
  const { errors, namedRows } = (error instanceof HttpException ? error.getResponse() : {}) as Partial<ErrorResponse>;
  return { ...refusal, errors, namedRows };
}

export function withProgress(
  exchange: Exchange,
  total: number,
  work: (onProgress: (done: number) => void) => Promise<object>,
): StreamableFile {
  // A connection that the app has lent goes back when the stream closes, so that waits for the rollback.
  const lines = new PassThrough({ destroy: (error, closed) => void ended.then(() => closed(error)) });
  const send = (line: object): void => void (lines.destroyed || lines.write(`${JSON.stringify(line)}\n`));
  send({ done: 0, total });
  const ended: Promise<unknown> = exchange
    .withHttpErrors(() => work((done) => send({ done, total })))
    .then((result) => ({ result }), failureLine)
    .then(send)
    .finally(() => lines.end());
  keepUnbuffered(exchange);
  return streamed(exchange.response, lines, 'text/plain; charset=utf-8');
}
