import type { DataTableRequest } from '../../declare/context.js';
import { RequestError } from '../../support/errors.js';

/** Browsers say where a request comes from and pages cannot forge it, so no token or session is needed. */
export function refuseCrossSite({ headers }: DataTableRequest, trustedOrigins: readonly string[] = []): void {
  const { origin, 'sec-fetch-site': site } = headers;
  if (typeof origin === 'string' && trustedOrigins.includes(origin)) return;
  if (site === 'same-origin' || site === 'none') return;
  if (site === undefined) {
    // A request with neither header is not a browser's, so it carries nobody's cookies by accident.
    if (origin === undefined) return;
    const host = URL.canParse(String(origin)) ? new URL(String(origin)).host : undefined;
    if (host && [headers.host, headers[':authority'], headers['x-forwarded-host']].includes(host)) return;
  }
  throw new RequestError(
    403,
    'Writes from another site are refused. If this one is yours, add it to "trustedOrigins".',
  );
}
