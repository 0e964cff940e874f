// A browser opens six HTTP/1.1 connections to a host, for all its tabs together. So only two tables of a visible page
// hold a stream; the others ask now and then, and a hidden page does neither.
import type { Screen } from './screen.js';
import { partsOf } from './server/stream.js';

const MOST_STREAMS = 2;
const PAUSE_MS = 1500;
const LONGEST_PAUSE_MS = 30_000;

let streams = 0;

export async function followChanges({ config, server, closed, reload }: Screen): Promise<void> {
  const url = server.locate(config.urls.events!);
  let connection: AbortController | undefined;
  document.addEventListener('visibilitychange', () => document.hidden && connection?.abort(), { signal: closed });
  closed.addEventListener('abort', () => connection?.abort());

  for (let failures = 0; !closed.aborted;) {
    if (!document.hidden) {
      const streaming = streams < MOST_STREAMS;
      streams += Number(streaming);
      const { signal } = (connection = new AbortController());
      try {
        // EventSource cannot send the page's headers, so the stream is read with fetch.
        const response = await server.send(url.href, { query: streaming ? [] : [['_once', '1']], signal });
        failures = 0;
        for await (const message of partsOf(response, '\n\n')) {
          const [, id, event] = /^id: (\d+)\nevent: (\w+)/m.exec(message) ?? [];
          if (id) url.searchParams.set('_since', id);
          if (event === 'changed') reload();
        }
      } catch {
        // The table itself tells the user what is wrong, the next time it loads.
        failures += Number(!signal.aborted);
      } finally {
        streams -= Number(streaming);
      }
    }
    await new Promise((resolve) => setTimeout(resolve, Math.min(PAUSE_MS * 1.5 ** failures, LONGEST_PAUSE_MS)));
  }
}
