import type { PassThrough } from 'node:stream';
import type { ActionSettings, ActionType } from '../../declare/action.js';
import type { Language } from '../../languages/language.js';
import type { Listening } from '../../live/event-stream.js';
import type { Call } from '../../operations/call.js';
import type { PageRoute } from '../../operations/links.js';
import type { Menu } from '../../wire/menu.js';

export type PathValues = Record<'id' | 'action' | 'column', string>;

/** A route needs these to answer with something other than JSON. */
export interface Exchange {
  readonly response: unknown;
  readonly setHeader: (name: string, value: string) => void;
  /** Tells the live tables of a change, once it is committed. */
  readonly announce: () => void;
  /** Loads the language for messages that are not refusals. It gives nothing where they stay English. */
  readonly language: () => Promise<Language | undefined>;
  /** Turns our refusals into Nest's exceptions, for work that goes on after the answer has begun. */
  readonly withHttpErrors: <Result>(work: () => Promise<Result>) => Promise<Result>;
  /** Makes the caller's menu, if the module has one. */
  readonly menu: (route: PageRoute) => Promise<Menu | undefined>;
  /** Opens a stream of the changes that concern this caller. */
  readonly listen: (listening: Listening) => PassThrough;
}

export interface Route {
  /** The controller's method has this name, which guards see as `context.getHandler().name`. */
  readonly name: string;
  readonly method: 'GET' | 'POST' | 'PATCH' | 'DELETE';
  readonly path: string;
  /** The status of a success is 200 by default. */
  readonly status?: number;
  /** The route exists only for tables that serve one of these. */
  readonly actions?: readonly ActionType[];
  /** Its body is a list request, not values to write. */
  readonly takesQuery?: boolean;
  /** These parameters are dropped before the request is parsed. */
  readonly ignores?: readonly string[];
  /** The route exists only for tables with `live`. */
  readonly live?: boolean;
  /** An action of one of those types must also pass this test. */
  readonly only?: (action: ActionSettings) => boolean;
  /** It answers with a file, in the `format` that the request names. */
  readonly sendsFile?: boolean;
  /** With `_preview`, it writes nothing. */
  readonly previews?: boolean;
  /** Its body is a file. It may write after its answer has begun, so it calls `announce` itself. */
  readonly takesFile?: boolean;
  run(this: void, call: Call, path: PathValues, exchange: Exchange): Promise<unknown>;
}

export function isWrite({ method, takesQuery }: Route): boolean {
  return method !== 'GET' && !takesQuery;
}

export function serves({ actions = [], only }: Route, action: ActionSettings): boolean {
  return actions.includes(action.type) && (only?.(action) ?? true);
}

/** Compression and nginx would both hold back the lines of a slow answer. */
export function keepUnbuffered({ setHeader }: Pick<Exchange, 'setHeader'>): void {
  setHeader('Cache-Control', 'no-store, no-transform');
  setHeader('X-Accel-Buffering', 'no');
}
