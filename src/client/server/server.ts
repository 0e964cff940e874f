import type { ColumnConfig, DataTableConfig } from '../../wire/config.js';
import { type DataTableTexts, fillIn } from '../../wire/texts.js';
import type { AnswerReader } from './answers.js';
import { refusalIn, ServerError, statusInside } from './refusals.js';

/** Gives the headers to add to every request, as an object or through a function. */
export type HeaderSource = Record<string, string> | (() => Record<string, string> | Promise<Record<string, string>>);

/** These are read anew for each request, so that a fresh token is used. */
export interface Identity {
  readonly headers?: HeaderSource;
  readonly credentials?: RequestCredentials;
}

export interface RequestOptions {
  readonly method?: string;
  readonly query?: Iterable<[string, string]>;
  readonly body?: URLSearchParams | object;
  readonly signal?: AbortSignal;
  /** The route is the app's own, so it gets none of a table's parameters. */
  readonly isAppRoute?: boolean;
}

export async function currentHeaders({ headers }: Identity): Promise<Record<string, string>> {
  return (typeof headers === 'function' ? await headers() : headers) || {};
}

export class Server {
  /** The locale and the time zone go with every request that does not name them itself. */
  localeParams: Record<string, string> = {};
  private columns: readonly ColumnConfig[] = [];
  /** Behind a proxy, a path starts in one way for the app and in another for the browser. */
  private roots = { app: '', browser: '' };

  constructor(
    readonly base: URL,
    private readonly identity: Identity,
    public texts: DataTableTexts,
  ) {}

  /**
   * Takes the table's columns. It also compares the table's own URL with `base`, to learn how a proxy changes paths.
   */
  configure({ columns, detailColumns = [], urls }: DataTableConfig): void {
    const stepsOf = ({ pathname }: URL): string[] => pathname.replace(/\/$/, '').split('/');
    const [app, browser] = [stepsOf(new URL(urls.list, this.base)), stepsOf(this.base)];
    while (app.length > 1 && app.at(-1) === browser.at(-1)) for (const steps of [app, browser]) steps.pop();
    this.roots = { app: app.join('/'), browser: browser.join('/') };
    this.columns = columns;
    this.locateLinks([...columns, ...detailColumns]);
  }

  /** Turns an address that the app gave into the URL at which the browser reaches it. */
  locate(address: string): URL {
    const { app, browser } = this.roots;
    const moved = address.startsWith(`${app}/`) && !address.startsWith('//');
    return new URL(moved ? browser + address.slice(app.length) : address, this.base);
  }

  /** Sends a request, and rejects unless it succeeds. */
  async send(
    address: string,
    { method = 'GET', query = [], body, signal, isAppRoute }: RequestOptions = {},
  ): Promise<Response> {
    const url = this.locate(address);
    for (const [name, value] of query) url.searchParams.append(name, value);
    for (const [name, value] of Object.entries(isAppRoute ? {} : { ...this.localeParams, _translate: '1' }))
      if (!url.searchParams.has(name)) url.searchParams.set(name, value);
    const isJson = body !== undefined && !(body instanceof URLSearchParams || body instanceof Blob);
    const headers = {
      Accept: isAppRoute ? '*/*' : 'application/json',
      ...(isJson && { 'Content-Type': 'application/json' }),
      ...(body instanceof Blob && { 'Content-Type': 'application/octet-stream' }),
      ...(await currentHeaders(this.identity)),
    };

    const { credentials } = this.identity;
    const init = { method, headers, credentials, signal, body: isJson ? JSON.stringify(body) : body };
    const response = await fetch(url, { ...init, redirect: 'manual' }).catch((error: unknown) => {
      throw signal?.aborted ? error : new ServerError(0, this.texts.unreachable);
    });
    // No route of a table redirects, so a redirect must lead to a login page.
    if (response.type === 'opaqueredirect') throw new ServerError(401, this.texts.expired);
    if (response.ok) return response;
    throw this.refusal(await response.json().catch(() => ({})), response.status);
  }

  async json<Answer>(read: AnswerReader<Answer>, address: string, options?: RequestOptions): Promise<Answer> {
    const response = await this.send(address, options);
    if (response.status !== 204 && response.headers.get('content-type')?.includes('html'))
      throw new ServerError(401, this.texts.expired);
    const body: unknown = JSON.parse((await response.text()) || '{}');
    const status = statusInside(body);
    const answer = status ? undefined : read(body, this.columns);
    if (answer === undefined) throw this.refusal(body, status ?? response.status);
    return answer;
  }

  /** Downloads a file. It rejects if one of the table's routes answers with a JSON error instead. */
  async file(address: string, options: RequestOptions): Promise<{ content: Blob; name?: string }> {
    const response = await this.send(address, options);
    if (!options.isAppRoute) await this.refuseJson(response);
    const content = await response.blob().catch(() => Promise.reject(new ServerError(0, this.texts.exportBroken)));
    return { content, name: fileNameIn(response.headers.get('content-disposition') ?? '') };
  }

  async refuseJson(response: Response): Promise<void> {
    if (!response.headers.get('content-type')?.includes('json')) return;
    const body: unknown = await response.json();
    throw this.refusal(body, statusInside(body) ?? response.status);
  }

  private locateLinks(columns: readonly ColumnConfig[]): void {
    for (const column of columns) {
      column.recordUrl &&= this.locate(column.recordUrl).href;
      this.locateLinks(column.lineColumns ?? []);
    }
  }

  private refusal(body: unknown, status: number): ServerError {
    return refusalIn(body, status, fillIn(this.texts.failed, { status }));
  }
}

function fileNameIn(disposition: string): string | undefined {
  const encoded = /filename\*=utf-8''([^;]+)/i.exec(disposition)?.[1];
  // Unlike decodeURIComponent, this does not throw on a stray percent sign.
  if (encoded) return new URLSearchParams(`name=${encoded.replace(/[+&]/g, encodeURIComponent)}`).get('name')!;
  const [, quoted, bare] = /filename=(?:"([^"]+)"|([^;]+))/i.exec(disposition) ?? [];
  return quoted ?? bare;
}
