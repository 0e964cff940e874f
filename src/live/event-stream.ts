import { PassThrough } from 'node:stream';
import type { ChangeLog } from './change-log.js';

const GATHER_MS = 150;
// Proxies close a connection that stays silent.
const HEARTBEAT_MS = 25_000;
// Guards run only when a stream opens, so it must be opened again now and then.
const LIFETIME_MS = 300_000;

export interface Listening {
  /** The client last saw the event with this id. */
  readonly since?: number;
  /** The stream only reports a missed change, and then closes. */
  readonly once: boolean;
}

/** Sends server-sent events that say that a table has changed, and nothing about how. `end()` finishes the stream. */
export function eventStream(log: ChangeLog, table: string, { since, once }: Listening, tenant?: string): PassThrough {
  const stream = new PassThrough();
  const write = (text: string): boolean => stream.writable && stream.write(text);
  const send = (event: string, id: number): boolean => write(`id: ${id}\nevent: ${event}\ndata: ${table}\n\n`);

  write('retry: 1000\n');
  const latest = log.latestOf(table, tenant);
  send(since !== undefined && latest > since ? 'changed' : 'ready', Math.max(latest, since ?? 0));
  if (once) return stream.end();

  let gathering: NodeJS.Timeout | undefined;
  const flush = (): void => {
    gathering = undefined;
    // A client that has stopped reading gets to reconnect and catch up.
    if (!send('changed', log.latestOf(table, tenant))) stream.end();
  };
  const stop = log.listen(table, tenant, () => (gathering ??= setTimeout(flush, GATHER_MS)));
  const heartbeat = setInterval(() => write(':\n\n'), HEARTBEAT_MS);
  const lifetime = setTimeout(() => stream.end(), LIFETIME_MS);
  return stream.on('close', () => {
    stop();
    [gathering, heartbeat, lifetime].forEach(clearTimeout);
  });
}
