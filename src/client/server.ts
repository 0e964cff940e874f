import type { ErrorResponse } from '../wire/list.js';
import { type DataTableTexts, fillIn } from '../wire/texts.js';

/** Headers to add to every request, or a function that gives the current ones. */
export type HeaderSource = Record<string, string> | (() => Record<string, string> | Promise<Record<string, string>>);

export class ServerError extends Error {
  /** Status 0 means that there was no answer. */
  constructor(
    readonly status: number,
    message: string,
    readonly errors?: Record<string, string[]>,
  ) {
    super(message);
  }
}

export interface Sending {
  readonly method?: string;
  readonly query?: Iterable<[string, string]>;
  readonly body?: URLSearchParams | object;
  readonly signal?: AbortSignal;
}

export class Server {
  /** Sent with every request that does not name them itself. */
  caller: Record<string, string> = {};

  constructor(
    readonly base: URL,
    readonly headers: () => HeaderSource,
    public texts: DataTableTexts,
  ) {}

  /** Resolves only for a success. */
  async send(address: string, { method = 'GET', query = [], body, signal }: Sending = {}): Promise<Response> {
    const url = new URL(address, this.base);
    for (const [name, value] of query) url.searchParams.append(name, value);
    for (const [name, value] of Object.entries(this.caller))
      if (!url.searchParams.has(name)) url.searchParams.set(name, value);
    const source = this.headers();
    const isJson = body !== undefined && !(body instanceof URLSearchParams);
    const headers = {
      Accept: 'application/json',
      ...(isJson && { 'Content-Type': 'application/json' }),
      ...(typeof source === 'function' ? await source() : source),
    };

    const init = { method, headers, signal, body: isJson ? JSON.stringify(body) : body, redirect: 'manual' } as const;
    const response = await fetch(url, init).catch((error: unknown) => {
      throw signal?.aborted ? error : new ServerError(0, this.texts.unreachable);
    });
    // No route of a table redirects, so this is the way to a login page.
    if (response.type === 'opaqueredirect') throw new ServerError(401, this.texts.expired);
    if (response.ok) return response;
    const { message, errors } = (await response.json().catch(() => ({}))) as Partial<ErrorResponse>;
    throw new ServerError(
      response.status,
      message ? String(message) : fillIn(this.texts.failed, { status: response.status }),
      errors,
    );
  }

  async json<Body>(address: string, sending?: Sending): Promise<Body> {
    const response = await this.send(address, sending);
    if (response.headers.get('content-type')?.includes('html')) throw new ServerError(401, this.texts.expired);
    return (response.status === 204 ? {} : await response.json()) as Body;
  }
}
