// Lets the user correct how a file is read: its sheet, its notation, and the column that each header means.
import { html, type Markup } from '../../wire/html.js';
import type { ImportResult } from '../../wire/import.js';
import { findAll, make } from '../dom.js';
import type { Screen } from '../screen.js';

const OTHER_LOCALES = ['en-US', 'en-GB', 'de-DE', 'fr-FR'];

type SelectOption = [value: string, label: string];

function select(label: string, name: string, options: SelectOption[], chosen: string): Markup {
  const list = options.map(
    ([value, text]) => html`<option value="${value}"${value === chosen && ' selected'}>${text}</option>`,
  );
  return html`<label><span>${label}</span><select class="form-select form-select-sm" name="${name}" aria-label="${label}">${list}</select></label>`;
}

/** Gives one locale for each way of writing numbers and dates, labelled with an example. */
function notations(own: string): SelectOption[] {
  const day = { day: '2-digit', month: '2-digit', year: 'numeric' } as const;
  const all = [own, ...OTHER_LOCALES].map((locale): SelectOption => [
    locale,
    `${(1234.5).toLocaleString(locale)} · ${new Date(2024, 11, 31).toLocaleDateString(locale, day)}`,
  ]);
  return all.filter(([, example], at) => all.findIndex((other) => other[1] === example) === at);
}

export class ReadingOptions {
  readonly element = make(html`<div></div>`);
  /** Only the user's own choices are kept and sent. The server guesses the rest. */
  private readonly chosen = new Map<string, string>();

  constructor(
    private readonly screen: Screen,
    onChange: () => void,
  ) {
    this.element.addEventListener('change', ({ target }) => {
      const { name, value } = target as HTMLSelectElement;
      const isHeader = (other: string): boolean => other.startsWith('_map');
      for (const [other, key] of this.chosen) {
        // Another sheet has other headers, and a column has one header at most.
        if (isHeader(other) && (name === '_sheet' || (isHeader(name) && key && key === value)))
          this.chosen.delete(other);
      }
      this.chosen.set(name, value);
      onChange();
    });
  }

  get query(): [string, string][] {
    return [...this.chosen];
  }

  reset(): void {
    for (const name of this.chosen.keys()) if (name !== 'locale') this.chosen.delete(name);
    this.element.replaceChildren();
  }

  show({ columns, sheet = '', sheets = [] }: ImportResult): void {
    const { texts, config, locale } = this.screen;
    const keys: SelectOption[] = [
      ['', texts.importLeaveOut],
      ...config.import!.columns.map(({ key, title }): SelectOption => [key, title]),
    ];
    const headers = Object.entries(columns).map(([header, key]) => select(header, `_map[${header}]`, keys, key ?? ''));
    const reading = [
      sheets.length > 1 &&
        select(
          texts.importSheet,
          '_sheet',
          sheets.map((name) => [name, name]),
          sheet,
        ),
      select(texts.importNotation, 'locale', notations(locale), this.chosen.get('locale') ?? locale),
    ];
    const focused = this.element.querySelector<HTMLSelectElement>('select:focus')?.name;
    this.element.replaceChildren(
      make(html`<div class="dt-import-choices">${reading}</div>`),
      make(
        html`<fieldset><legend>${texts.importColumns}</legend><div class="dt-import-choices">${headers}</div></fieldset>`,
      ),
    );
    findAll<HTMLSelectElement>(this.element, 'select')
      .find(({ name }) => name === focused)
      ?.focus();
  }
}
