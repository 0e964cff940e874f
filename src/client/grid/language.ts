import { formatCount, formatWindow } from '../../wire/cell-format.js';
import { escapeHtml } from '../../wire/html.js';
import { textsFor } from '../../wire/texts.js';
import type { Screen } from '../screen.js';

type Translation = Partial<Record<'info' | 'lengthMenu' | 'emptyTable' | 'zeroRecords', string>> & {
  aria?: { paginate?: Record<string, string> };
};

export interface Language {
  /** This is passed to DataTables as its `language` option. */
  readonly option: object;
  info(start: number, length: number, count: number, atLeast: boolean): string;
}

/** Uses our texts, or the app's, where they exist in the language. DataTables' translation supplies the rest. */
export async function loadLanguage(screen: Screen): Promise<Language> {
  const { locale, texts, config, server } = screen;
  const english = locale.split('-')[0] === 'en';
  const address = server.locate(`${config.urls.assets}/translation.${locale}.json`);
  const translation = (
    english
      ? {}
      : await fetch(address)
          .then((response) => response.json())
          .catch(() => ({}))
  ) as Translation;
  const englishTexts = textsFor('en');
  const ifUntranslated = (name: keyof typeof texts, translated: string | undefined): string | undefined =>
    texts[name] === englishTexts[name] ? translated : undefined;
  const words = (name: keyof typeof texts, translated?: string): string =>
    ifUntranslated(name, translated) ?? escapeHtml(texts[name]);

  const ways = (['first', 'previous', 'next', 'last'] as const).map(
    (way) => [way, ifUntranslated(way, translation.aria?.paginate?.[way]) ?? texts[way]] as const,
  );
  const info = ifUntranslated('showing', translation.info);
  return {
    option: {
      aria: { ...translation.aria, paginate: Object.fromEntries(ways) },
      lengthMenu: ifUntranslated('perPage', translation.lengthMenu) ?? `${escapeHtml(texts.perPage)} _MENU_`,
      emptyTable: words('empty', translation.emptyTable),
      zeroRecords: words('noResults', translation.zeroRecords),
      loadingRecords: words('loading'),
      thousands: (1000000).toLocaleString(locale).replace(/\d/g, '').charAt(0),
    },
    info(start, length, count, atLeast) {
      if (!info || length === 0) return escapeHtml(formatWindow(screen, start, length, count, atLeast));
      const values = {
        START: formatCount(start + 1, screen),
        END: formatCount(start + length, screen),
        TOTAL: formatCount(count, screen, atLeast),
      };
      return info.replace(/_([A-Z-]+)_/g, (_, name: string) => values[name as 'START'] ?? '');
    },
  };
}
