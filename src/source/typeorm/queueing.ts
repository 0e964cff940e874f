// Limits how long a statement waits for a connection.
import { clientLeft, RequestError } from '../../support/errors.js';
import { coded } from '../../support/message.js';
import { Patience } from './patience.js';
import type { Terms } from './session.js';

export function unlessAborted<Result>(work: Promise<Result>, signal: Patience): Promise<Result> {
  return new Promise((resolve, reject) => {
    if (signal.aborted) reject(signal.reason!);
    signal.addEventListener('abort', () => reject(signal.reason!));
    work.then(resolve, reject);
  });
}

export function noConnection(queueTimeoutMs: number): RequestError {
  return new RequestError(503, coded('noConnection', { max: queueTimeoutMs }));
}

/** Runs `wait` with a signal that aborts when the client leaves, or has queued for too long. */
export async function queueing<Result>(
  { queueTimeoutMs, signal }: Terms,
  wait: (patience: Patience) => Promise<Result>,
): Promise<Result> {
  if (signal?.aborted) throw clientLeft();
  const patience = new Patience();
  const leave = (): void => patience.abort(clientLeft());
  const timer = setTimeout(() => patience.abort(noConnection(queueTimeoutMs)), queueTimeoutMs);
  signal?.addEventListener('abort', leave);
  try {
    return await wait(patience);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', leave);
  }
}
