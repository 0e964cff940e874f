// Reads a file that is the request's whole body, on either adapter and without a parser of the app's.
import type { Readable } from 'node:stream';
import type { DataTableRequest } from '../../declare/context.js';
import { tooLarge } from '../../import/files/cell.js';
import { badRequest, clientLeft, type RequestError } from '../../support/errors.js';
import { coded } from '../../support/message.js';
import { keptBodyOf } from './mislabelled-json.js';

/** This key marks a route that takes a file, in its Fastify config. */
export const TAKES_FILE = 'dataTablesUpload';
const UNPARSED = 'application/x-datatables-upload';

interface FastifyRequest {
  readonly routeOptions: { readonly config?: Record<string, unknown> };
  readonly raw: { readonly headers: Record<string, unknown> };
}

interface Fastify {
  hasContentTypeParser(type: string): boolean;
  addContentTypeParser(type: string, parse: () => Promise<void>): void;
  addHook(name: 'preParsing', hook: (request: FastifyRequest) => Promise<void>): void;
}

/** Fastify refuses a type that it has no parser for. These routes get a type of their own, so the app's are as before. */
export function leaveUploadsUnparsed(fastify: Fastify): void {
  if (fastify.hasContentTypeParser(UNPARSED)) return;
  fastify.addContentTypeParser(UNPARSED, () => Promise.resolve());
  fastify.addHook('preParsing', ({ routeOptions, raw }) => {
    if (routeOptions.config?.[TAKES_FILE]) raw.headers['content-type'] = UNPARSED;
    return Promise.resolve();
  });
}

function largerThan(mostBytes: number): RequestError {
  return tooLarge(coded('fileBytes', { max: mostBytes }));
}

/** Pages of the buffer take memory only once they are written. What comes after a refusal is dropped. */
function collect(stream: Readable, room: number, mostBytes: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const bytes = Buffer.allocUnsafeSlow(room);
    let size = 0;
    const take = (chunk: Buffer): void => {
      if (size + chunk.length <= room) return void (size += chunk.copy(bytes, size));
      stream.off('data', take);
      reject(largerThan(mostBytes));
    };
    if (stream.destroyed) reject(clientLeft());
    stream.on('data', take).once('end', () => resolve(bytes.subarray(0, size)));
    for (const event of ['close', 'error']) stream.once(event, () => reject(clientLeft()));
  });
}

/** A parser of the app's has been there first. */
function keptBytes(request: DataTableRequest): Buffer {
  const { body } = request;
  const kept = Buffer.isBuffer(body) ? body : (keptBodyOf(request) ?? body);
  if (Buffer.isBuffer(kept)) return kept;
  if (typeof kept === 'string') return Buffer.from(kept);
  throw badRequest('Send the file itself as the body, with the content type application/octet-stream.');
}

export async function uploadOf(request: DataTableRequest, mostBytes: number): Promise<Buffer> {
  const stream = ((request as { raw?: unknown }).raw ?? request) as Readable;
  const announced = Number(request.headers['content-length'] ?? mostBytes);
  if (announced > mostBytes) throw largerThan(mostBytes);
  if (announced === 0) return Buffer.alloc(0);
  const bytes = stream.readableEnded ? keptBytes(request) : await collect(stream, announced, mostBytes);
  if (bytes.length > mostBytes) throw largerThan(mostBytes);
  if (/^--\S+\r\ncontent-disposition:/i.test(bytes.toString('latin1', 0, 200))) {
    throw badRequest('Send the file itself as the body, not as a field of a multipart form.');
  }
  return bytes;
}
