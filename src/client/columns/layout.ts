import type { ColumnConfig, DataTableConfig } from '../../wire/config.js';

/** Describes how the user has arranged the columns, by their keys. */
export interface Layout {
  /** The order includes hidden columns. */
  readonly order: readonly string[];
  readonly hidden: readonly string[];
  /** Widths are in pixels. */
  readonly widths: Readonly<Record<string, number>>;
}

export const LAYOUT_PARAMETERS = ['_columns', '_hide', '_show', '_widths'];

const [NARROWEST, WIDEST] = [48, 1200];

export function fitWidth(width: number): number {
  return Math.round(Math.min(WIDEST, Math.max(NARROWEST, width)));
}

/** The parameters hold only what differs from the declaration, which may have gained or lost columns since. */
export function readLayout({ columns }: DataTableConfig, values: URLSearchParams): Layout {
  const keys = columns.map(({ key }) => key);
  const listed = (name: string): string[] => values.get(name)?.split(',') ?? [];
  const isHidden = ({ key, visible }: ColumnConfig): boolean =>
    visible ? listed('_hide').includes(key) : !listed('_show').includes(key);
  const hidden = columns.filter(isHidden).map(({ key }) => key);
  const widths = listed('_widths').flatMap((item): [string, number][] => {
    const [, key = '', width] = /^(.+):(\d+)$/.exec(item) ?? [];
    return keys.includes(key) ? [[key, fitWidth(Number(width))]] : [];
  });
  return {
    order: [...new Set([...listed('_columns').filter((key) => keys.includes(key)), ...keys])],
    hidden: hidden.length < keys.length ? hidden : hidden.slice(1),
    widths: Object.fromEntries(widths),
  };
}

export function writeLayout({ columns }: DataTableConfig, { order, hidden, widths }: Layout): Record<string, string> {
  const keysOf = (wanted: (column: ColumnConfig) => boolean): string =>
    columns
      .filter(wanted)
      .map(({ key }) => key)
      .join();
  return {
    _columns: order.join() === keysOf(() => true) ? '' : order.join(),
    _hide: keysOf(({ key, visible }) => visible && hidden.includes(key)),
    _show: keysOf(({ key, visible }) => !visible && !hidden.includes(key)),
    _widths: Object.entries(widths)
      .map((entry) => entry.join(':'))
      .join(),
  };
}

/** Moves the column `key` to the place of `target`. The columns between them shift by one. */
export function moved(layout: Layout, key: string, target: string): Layout {
  const others = layout.order.filter((other) => other !== key);
  return { ...layout, order: others.toSpliced(layout.order.indexOf(target), 0, key) };
}

/** Without a width, the column fits its contents again. */
export function resized(layout: Layout, key: string, width?: number): Layout {
  const others = Object.entries(layout.widths).filter(([other]) => other !== key);
  return { ...layout, widths: Object.fromEntries(width === undefined ? others : [...others, [key, fitWidth(width)]]) };
}

export function withVisibility(layout: Layout, key: string, visible: boolean): Layout {
  return { ...layout, hidden: [...layout.hidden.filter((other) => other !== key), ...(visible ? [] : [key])] };
}
