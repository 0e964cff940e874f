// These routes answer with a stream.
import { Readable } from 'node:stream';
import { exportRows } from '../../export/export.js';
import { keepUnbuffered, type Route } from './route.js';
import { attachment, departureOf, streamed } from './streaming.js';

export const download: Route['run'] = async (call, _path, { response }) => {
  const departure = departureOf(response);
  try {
    return attachment(response, await exportRows(call, departure));
  } catch (error) {
    // Nobody is left to hear of it.
    if (error === departure.reason) return streamed(response, Readable.from([]), 'text/plain');
    throw error;
  }
};

export const events: Route['run'] = ({ parsed, context }, _path, { response, setHeader, listen }) => {
  const stream = listen(parsed.listening());
  keepUnbuffered({ setHeader });
  // A connection kept alive after its stream has ended would hold up the app's shutdown.
  if (stream.writable && (context.request as { httpVersionMajor?: number }).httpVersionMajor !== 2)
    setHeader('Connection', 'close');
  return Promise.resolve(streamed(response, stream, 'text/event-stream'));
};
