import type { DataTableRequest } from '../../declare/context.js';

// Whole, plain segments: nothing that could name a host, climb a level, or leave a URL or an attribute.
const PLAIN_PATH = /^(\/(?!\.+(\/|$))([\w.~-]|%(?!2[ef]|5c|[01])[\da-f]{2})+)+$/i;
const LONGEST = 200;
const ANY_CLIENT = '192.0.2.1';

/** Express and Fastify list a forwarded address in `ips` only if the app trusts the peer that sent it. */
function comesFromTrustedProxy(request: DataTableRequest): boolean {
  const forwarded = { headers: { 'x-forwarded-for': ANY_CLIENT }, socket: (request as { socket?: object }).socket };
  const asking = Object.create(request, { headers: { value: forwarded.headers }, raw: { value: forwarded } }) as {
    ips?: string[];
  };
  return asking.ips?.includes(ANY_CLIENT) === true;
}

/** Gives the path that the app's own proxy has stripped, or `''`. */
export function forwardedPrefix(request: DataTableRequest): string {
  const header = request.headers['x-forwarded-prefix'];
  if (typeof header !== 'string' || header.length > LONGEST) return '';
  // Each proxy of a chain adds its own.
  const prefix = header
    .split(',')
    .map((part) => part.trim().replace(/\/$/, ''))
    .join('');
  return PLAIN_PATH.test(prefix) && comesFromTrustedProxy(request) ? prefix : '';
}
