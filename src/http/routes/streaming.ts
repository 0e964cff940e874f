import { setMaxListeners } from 'node:events';
import type { ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createDeflateRaw, createInflateRaw } from 'node:zlib';
import { StreamableFile } from '@nestjs/common';
import type { Download } from '../../export/files/write-file.js';
import { clientLeft } from '../../support/errors.js';
import { log } from '../../support/log.js';

function rawOf(response: unknown): ServerResponse {
  return (response as { raw?: ServerResponse }).raw ?? (response as ServerResponse);
}

/** One listener for each answer: with those of a compression plugin, several are enough for Node to warn of a leak. */
const departures = new WeakMap<ServerResponse, AbortController>();

/** Every answer ends by closing, and an error with a stack of its own would be made for each. */
const ANSWERED = new DOMException('The answer has been sent.', 'AbortError');

/** Aborts when the client leaves. */
export function departureOf(response: unknown): AbortSignal {
  const raw = rawOf(response);
  const known = departures.get(raw);
  if (raw.destroyed) known?.abort();
  if (known) return known.signal;
  const departure = new AbortController();
  departures.set(raw, departure);
  // Each statement of a request listens.
  setMaxListeners(0, departure.signal);
  if (raw.destroyed) departure.abort();
  else raw.once('close', () => departure.abort(raw.writableEnded ? ANSWERED : undefined));
  return departure.signal;
}

/** Finds from the request alone whether the client leaves before its answer. Leaving later stops no work. */
export function departureBeforeAnswer(request: object): AbortSignal | undefined {
  const { socket } = rawOf(request) as { socket?: { _httpMessage?: ServerResponse } };
  const response = socket?._httpMessage;
  if (!response || response.req !== (rawOf(request) as unknown)) return undefined;
  const departure = new AbortController();
  setMaxListeners(0, departure.signal);
  departureOf(response).addEventListener('abort', () => response.writableEnded || departure.abort());
  return departure.signal;
}

/** A body that stops when the client leaves, and breaks the connection when it fails, so that it cannot pass for whole. */
export function streamed(response: unknown, content: Readable, type: string, disposition?: string): StreamableFile {
  const departure = departureOf(response);
  if (departure.aborted) content.destroy();
  departure.addEventListener('abort', () => content.destroy());
  content.once('error', (error) => {
    log.error(`A download was broken off: ${error.message}`, error.stack);
    rawOf(response).destroy();
  });
  // Nest's own handler would end the response properly, or send the error's text.
  return new StreamableFile(content, { type, disposition }).setErrorHandler(() => {});
}

export function attachment(response: unknown, { name, type, content }: Download): StreamableFile {
  return streamed(response, content, type, `attachment; filename="${name}"`);
}

/** Makes the whole body now, and keeps it compressed until it is sent. */
export async function madeInFull(response: unknown, file: StreamableFile): Promise<StreamableFile> {
  const { type, disposition, length } = file.getHeaders();
  // Only a body that is in memory already has a length.
  if (length !== undefined) return file;
  const packed: Buffer[] = [];
  await pipeline(file.getStream(), createDeflateRaw({ level: 1 }), async (chunks: AsyncIterable<Buffer>) => {
    for await (const chunk of chunks) packed.push(chunk);
  }).catch((error: unknown) => {
    throw departureOf(response).aborted ? clientLeft() : error;
  });
  return streamed(response, Readable.from(packed).pipe(createInflateRaw()), type, disposition as string | undefined);
}
