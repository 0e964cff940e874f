import type { Api } from 'datatables.net';
import { directionOf } from '../wire/direction.js';
import { html } from '../wire/html.js';
import { isNarrowing } from '../wire/links.js';
import type { DataTableRow } from '../wire/list.js';
import { PARAMS, paramsInUrl } from '../wire/params.js';
import { type DataTableTexts, textsFor } from '../wire/texts.js';
import { icon, icons, make } from './dom.js';
import type { DataTableEventMap } from './events.js';
import type { Grid } from './grid/grid.js';
import { loadLanguage } from './grid/language.js';
import { followChanges } from './live.js';
import { Notices } from './messages/notices.js';
import type { Screen } from './screen.js';
import { asConfig } from './server/answers.js';
import { currentHeaders, type HeaderSource, Server } from './server/server.js';

/** The build fills this in. */
declare const BUNDLED_STYLES: string;

let styles: CSSStyleSheet | undefined;

function sharedStyles(): CSSStyleSheet {
  if (!styles) (styles = new CSSStyleSheet()).replaceSync(BUNDLED_STYLES);
  return styles;
}

/** Each of these properties mirrors an attribute, because Angular sets only properties. */
const ATTRIBUTES = {
  src: 'src',
  mode: 'mode',
  locale: 'locale',
  timeZone: 'time-zone',
  urlState: 'url-state',
  loginUrl: 'login-url',
  stylesheet: 'stylesheet',
  credentials: 'credentials',
} as const;

type Params = Record<string, string | number | boolean | null | undefined>;

/** In JSX, `<data-table>` takes its properties, and a listener named `on` plus each event's name. */
export type DataTableProps = Partial<
  Pick<
    DataTableElement,
    | 'src'
    | 'mode'
    | 'locale'
    | 'timeZone'
    | 'urlState'
    | 'loginUrl'
    | 'stylesheet'
    | 'credentials'
    | 'headers'
    | 'texts'
  >
> & {
  params?: Params | string;
  onready?: (event: Event) => void;
} & { [Name in keyof DataTableEventMap as `on${Name}`]?: (event: DataTableEventMap[Name]) => void };

/** A framework makes an inline object anew on each render, so objects are compared by their contents. */
function contentsOf(value: object | undefined): string {
  return JSON.stringify(Object.entries(value ?? {}).sort(([one], [other]) => (one < other ? -1 : 1)));
}

const LOCALE_PARAMS = ['locale', 'timeZone'];

/** Reads the query of `src` as params. Names that the server has already wrapped are not wrapped again. */
function paramsIn({ searchParams }: URL): Record<string, string> {
  return Object.fromEntries(
    [...searchParams].flatMap(([name, value]) =>
      LOCALE_PARAMS.includes(name) || isNarrowing(name) || name.startsWith(`${PARAMS}[`)
        ? [[name, value]]
        : Object.entries(paramsInUrl({ [name]: value })),
    ),
  );
}

// This file is also imported during server rendering, where there is no `HTMLElement`.
const Base: typeof HTMLElement = globalThis.HTMLElement ?? Object;

/** Shows a table: `<data-table src="/datatables/towns">`. A shadow root keeps its styles and the page's apart. */
export class DataTableElement extends Base {
  /** @internal */
  static readonly observedAttributes = ['src', 'params', 'mode', 'locale', 'time-zone'];
  /** Maps each icon's name to the inside of a 16 by 16 SVG. Add yours before the table is drawn. */
  static readonly icons: Record<string, string> = icons;

  static {
    for (const [property, attribute] of Object.entries(ATTRIBUTES)) {
      Object.defineProperty(this.prototype, property, {
        configurable: true,
        get(this: HTMLElement) {
          return this.getAttribute(attribute) ?? undefined;
        },
        set(this: HTMLElement, value: string | null | undefined) {
          if (value) this.setAttribute(attribute, value);
          else this.removeAttribute(attribute);
        },
      });
    }
  }

  /** The table is read from this address. */
  declare src?: string;
  /** `client` loads all rows, then pages, sorts and searches in the browser. */
  declare mode?: 'client' | 'server';
  /** The default is the module's locale, or else the browser's. */
  declare locale?: string;
  /** The default is the module's time zone, or else the browser's. */
  declare timeZone?: string;
  /** This prefix goes before the table's parameters in the URL. `bare` uses none, and `off` leaves the URL alone. */
  declare urlState?: string;
  /** A user whose session has ended gets a link to this address. */
  declare loginUrl?: string;
  /** The style sheet at this address is applied inside the table. */
  declare stylesheet?: string;
  /** `include` sends cookies to a table on another origin. */
  declare credentials?: RequestCredentials;

  private givenHeaders?: HeaderSource;
  private givenTexts?: Partial<DataTableTexts>;
  private grid?: Grid;
  private running?: AbortController;
  private scheduled = false;
  /** `src` or `params` have changed since the table was drawn, so it must start again from its first page. */
  private rowsChanged = false;

  /** Gives the DataTables instance, once the `ready` event has fired. */
  get dataTable(): Api<DataTableRow> | undefined {
    return this.grid?.api;
  }

  /** These go with every request. Give `{ Authorization: 'Bearer …' }`, or a function that returns the current ones. */
  get headers(): HeaderSource | undefined {
    return this.givenHeaders;
  }

  set headers(headers: HeaderSource | undefined) {
    const changed =
      typeof headers !== typeof this.givenHeaders || contentsOf(headers) !== contentsOf(this.givenHeaders);
    this.givenHeaders = headers;
    // The token may have come after the table was first refused.
    if (changed && this.running && !this.grid) this.restart();
  }

  /** Replaces some of the page's own words. Changing them draws the table again. */
  get texts(): Partial<DataTableTexts> | undefined {
    return this.givenTexts;
  }

  set texts(texts: Partial<DataTableTexts> | undefined) {
    const changed = contentsOf(texts) !== contentsOf(this.givenTexts);
    this.givenTexts = texts;
    if (changed && this.running) this.restart();
  }

  /** The table's hooks get these as `context.params`. Changing them reloads the table. */
  get params(): Record<string, string> {
    return Object.fromEntries(new URLSearchParams(this.getAttribute('params') ?? ''));
  }

  set params(params: Params | string | null | undefined) {
    const entries = typeof params === 'string' ? [...new URLSearchParams(params)] : Object.entries(params ?? {});
    const given = entries.filter(([, value]) => value !== undefined && value !== null);
    const query = new URLSearchParams(given as [string, string][]);
    if (contentsOf(Object.fromEntries(query)) !== contentsOf(this.params))
      this.setAttribute('params', query.toString());
  }

  /** Reads the current page again, in place. */
  reload(): void {
    if (this.grid) this.grid.reload();
    else this.restart();
  }

  /** @internal */
  connectedCallback(): void {
    // A property that was set before the element was defined hides its accessor, so it is set again.
    for (const property of [...Object.keys(ATTRIBUTES), 'params', 'headers', 'texts']) {
      if (!Object.hasOwn(this, property)) continue;
      const value: unknown = Reflect.get(this, property);
      Reflect.deleteProperty(this, property);
      Reflect.set(this, property, value);
    }
    if (!this.running) this.restart();
  }

  /** @internal */
  disconnectedCallback(): void {
    // A redraw takes a nested table out of the page and puts it back, which must not stop it.
    setTimeout(() => this.isConnected || this.stop());
  }

  /** @internal */
  attributeChangedCallback(name: string, before: string | null, after: string | null): void {
    if (before === after) return;
    this.rowsChanged ||= this.grid !== undefined && (name === 'params' || name === 'src');
    this.restart();
  }

  /** Gives the table in whose row or panel this one stands. */
  private get outer(): DataTableElement | undefined {
    const { host } = this.getRootNode() as Partial<ShadowRoot>;
    return host instanceof DataTableElement ? host : undefined;
  }

  private reloadOutwards(): void {
    this.reload();
    this.outer?.reloadOutwards();
  }

  private stop(): void {
    this.running?.abort();
    this.running = this.grid = undefined;
  }

  /** Starts the table anew after the page's own scripts have run, since they may be about to set the headers. */
  private restart(): void {
    if (this.scheduled) return;
    this.scheduled = true;
    const start = (): void => {
      this.scheduled = false;
      this.stop();
      if (this.isConnected && this.hasAttribute('src')) void this.start((this.running = new AbortController()).signal);
    };
    const [navigation] = performance.getEntriesByType('navigation') as PerformanceNavigationTiming[];
    if (navigation?.domContentLoadedEventStart === 0)
      document.addEventListener('DOMContentLoaded', () => setTimeout(start));
    else setTimeout(start);
  }

  private async start(closed: AbortSignal): Promise<void> {
    const source = new URL(this.getAttribute('src')!, document.baseURI);
    const { params } = this;
    const query = {
      ...paramsIn(source),
      ...paramsInUrl(params),
      // `locale` and `timeZone` reach the hooks like other params, and also choose the language and the zone.
      ...Object.fromEntries(Object.entries(params).filter(([name]) => LOCALE_PARAMS.includes(name))),
      ...this.attributeValues({ locale: 'locale', timeZone: 'time-zone' }),
    };
    const server = new Server(source, this, {
      ...textsFor(query.locale ?? navigator.language),
      ...this.texts,
    });
    const notices = new Notices(
      () => server.texts,
      () => this.getAttribute('login-url') ?? location.href,
    );
    const root = this.mount(notices, server.texts);
    const path = source.pathname.replace(/\/$/, '');
    // DataTables needs a browser, so it is not imported earlier. It loads while the server answers.
    const loading = import('./assemble.js').catch(() => undefined);
    try {
      const config = await server.json(asConfig, `${path}/config`, {
        query: Object.entries(query),
        signal: closed,
      });
      server.configure(config);
      const { locale, timeZone = Intl.DateTimeFormat().resolvedOptions().timeZone } = config;
      const texts = (server.texts = { ...config.texts, ...this.texts });
      server.localeParams = { locale, timeZone };
      Object.assign(root, { lang: locale, dir: directionOf(locale) });
      const nest = (address: string): HTMLElement => this.nested(server.locate(address).href, server.localeParams);
      const screen: Screen = {
        config,
        server,
        notices,
        root,
        closed,
        locale,
        timeZone,
        texts,
        icon,
        nest,
        isNested: this.outer !== undefined,
        nav: document.querySelector('.dt-with-nav > .dt-nav'),
        reload: () => this.reloadOutwards(),
        emit: (name, detail) => void this.dispatchEvent(new CustomEvent(name, { detail })),
      };
      const language = await loadLanguage(screen);
      const parts = await loading;
      if (!parts) throw new Error(texts.unreachable);
      closed.throwIfAborted();

      const urlState = this.getAttribute('url-state');
      root.querySelector('.dt-placeholder')!.remove();
      this.grid = parts.assemble(screen, {
        language,
        path,
        host: this,
        prefix: urlState === 'off' ? undefined : urlState === 'bare' ? '' : `${urlState || config.name}.`,
        clientSide: this.getAttribute('mode') === 'client',
        rowsChanged: this.rowsChanged,
      });
      this.rowsChanged = false;
      if (config.urls.events) void followChanges(screen);
      this.dispatchEvent(new CustomEvent('ready'));
    } catch (error) {
      root.querySelector('.dt-placeholder')?.remove();
      if (!closed.aborted) notices.problem(error, () => this.restart());
    }
  }

  private attributeValues(attributes: Record<string, string>): Record<string, string> {
    const given = Object.entries(attributes).filter(([, attribute]) => this.getAttribute(attribute));
    return Object.fromEntries(given.map(([name, attribute]) => [name, this.getAttribute(attribute)!]));
  }

  private mount(notices: Notices, texts: DataTableTexts): HTMLElement {
    const shadow = this.shadowRoot ?? this.attachShadow({ mode: 'open' });
    shadow.adoptedStyleSheets = [sharedStyles()];
    const stylesheet = this.getAttribute('stylesheet');
    const link = stylesheet !== null && html`<link rel="stylesheet" href="${stylesheet}">`;
    const root = make(
      html`<div class="dt-root">${link}<div class="dt-card dt-placeholder" role="status">${texts.loading}</div></div>`,
    );
    root.prepend(notices.element);
    shadow.replaceChildren(root);
    return root;
  }

  private nested(source: string, { locale = '', timeZone = '' }: Record<string, string>): HTMLElement {
    const table = Object.assign(document.createElement('data-table'), {
      headers: () => currentHeaders(this),
      texts: this.texts,
    });
    const inherited = this.attributeValues({
      'login-url': 'login-url',
      stylesheet: 'stylesheet',
      credentials: 'credentials',
    });
    const attributes = { ...inherited, locale, src: source, 'time-zone': timeZone, 'url-state': 'off' };
    for (const [name, value] of Object.entries(attributes)) table.setAttribute(name, value);
    return table;
  }
}
