// Lets the user correct every guess about a file, and say what becomes of its conflicts and doubtful rows.
import { html, type Markup } from '../../wire/html.js';
import type { ImportResult } from '../../wire/import.js';
import { findAll, make } from '../dom.js';
import type { Screen } from '../screen.js';

type SelectOption = [value: string, label: string];

const DATE_ORDERS: SelectOption[] = [
  ['dmy', '31/12/2024'],
  ['mdy', '12/31/2024'],
  ['ymd', '2024/12/31'],
];
const DECIMAL_MARKS: SelectOption[] = [
  ['.', '1,234.5'],
  [',', '1.234,5'],
];
const CODE_PAGES = [1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257].map((page) => `windows-${page}`);
const OTHER_ENCODINGS = ['macintosh', 'iso-8859-2', 'iso-8859-15', 'koi8-r', 'shift_jis', 'euc-kr', 'gbk', 'big5'];
const ENCODINGS = ['utf-8', 'utf-16le', 'utf-16be', ...CODE_PAGES, ...OTHER_ENCODINGS];
/** A corrected file may be saved in another way, and what the user has let pass in one file is asked again for the next. */
const ABOUT_ONE_FILE = ['_encoding', '_headerRow', '_conflicts', '_doubtfulRows', '_baseline'];

function select(label: string, name: string, options: SelectOption[], chosen: string): Markup {
  const list = options.map(
    ([value, text]) => html`<option value="${value}"${value === chosen && ' selected'}>${text}</option>`,
  );
  return html`<label><span>${label}</span><select class="form-select form-select-sm" name="${name}" aria-label="${label}">${list}</select></label>`;
}

function group(legend: string, controls: Markup[]): Markup {
  return html`<fieldset><legend>${legend}</legend><div class="dt-import-choices">${controls}</div></fieldset>`;
}

export class ReadingOptions {
  readonly element = make(html`<div></div>`);
  /** Only the user's own choices are kept and sent. The server guesses the rest. */
  private readonly chosen = new Map<string, string>();
  private last?: ImportResult;

  constructor(
    private readonly screen: Screen,
    onChange: () => void,
  ) {
    this.element.addEventListener('change', ({ target }) => {
      const control = target as HTMLSelectElement;
      if (!control.reportValidity()) return;
      const { name, value } = control;
      const isHeader = (other: string): boolean => other.startsWith('_map');
      // A column has one header at most.
      for (const [other, key] of this.chosen)
        if (isHeader(other) && isHeader(name) && key && key === value) this.chosen.delete(other);
      if (name === '_sheet') this.chosen.delete('_headerRow');
      if (value === '' && !isHeader(name)) this.chosen.delete(name);
      else this.chosen.set(name, value);
      onChange();
    });
  }

  /** The browser's locale, and choices that were made for an earlier file, yield to what this file shows. */
  get query(): [string, string][] {
    return [['_detect', '1'], ...this.chosen];
  }

  startNextFile(): void {
    for (const name of ABOUT_ONE_FILE) this.chosen.delete(name);
    this.last = undefined;
    this.element.replaceChildren();
  }

  /** Without a result the file could not be read, which another encoding or header row may mend. */
  show(result = this.last): void {
    const { texts } = this.screen;
    this.last = result;
    const { dateOrder, decimalMark } = result?.reading ?? {};
    const notation = [
      this.guess(texts.importDateOrder, '_dateOrder', DATE_ORDERS, dateOrder),
      this.guess(texts.importNumberStyle, '_decimalMark', DECIMAL_MARKS, decimalMark),
    ];
    const groups = result && [
      group(texts.importNotation, notation),
      group(texts.importColumns, this.headerChoices(result)),
    ];
    const focused = this.element.querySelector<HTMLSelectElement>(':focus')?.name;
    this.element.replaceChildren(
      make(
        html`<div><div class="dt-import-choices">${this.fileChoices(result)}${result && this.rowChoices(result)}</div>${groups}</div>`,
      ),
    );
    findAll<HTMLSelectElement>(this.element, '[name]')
      .find(({ name }) => name === focused)
      ?.focus();
  }

  private choice(label: string, name: string, options: SelectOption[]): Markup {
    return select(label, name, options, this.chosen.get(name) ?? '');
  }

  /** The first option leaves the choice to the server, and shows what it chose. */
  private guess(label: string, name: string, options: SelectOption[], used: string | undefined): Markup {
    const { importAutomatic } = this.screen.texts;
    const example = !this.chosen.has(name) && options.find(([value]) => value === used)?.[1];
    return this.choice(label, name, [['', example ? `${importAutomatic} (${example})` : importAutomatic], ...options]);
  }

  private fileChoices({ sheet, sheets = [], reading }: Partial<ImportResult> = {}): Markup {
    const { texts } = this.screen;
    const named = (names: string[]): SelectOption[] => names.map((name) => [name, name]);
    const row = this.chosen.get('_headerRow') ?? reading?.headerRow;
    return html`${[
      sheets.length > 1 && select(texts.importSheet, '_sheet', named(sheets), sheet!),
      sheet === undefined && this.guess(texts.importEncoding, '_encoding', named(ENCODINGS), reading?.encoding),
      html`<label><span>${texts.importHeaderRow}</span><input class="form-control form-control-sm" type="number" min="1" max="1048576" name="_headerRow" value="${row}"></label>`,
    ]}`;
  }

  private rowChoices({ reading, conflicts, doubtfulRows }: ImportResult): Markup {
    const { texts } = this.screen;
    return html`${[
      reading.hasBaseline &&
        this.choice(texts.importCells, '_baseline', [
          ['', texts.importEditedCells],
          ['ignore', texts.importAllCells],
        ]),
      conflicts > 0 &&
        this.choice(texts.importConflicts, '_conflicts', [
          ['', texts.importAsErrors],
          ['stored', texts.importKeepStored],
          ['file', texts.importTakeFile],
        ]),
      doubtfulRows > 0 &&
        this.choice(texts.importDoubtful, '_doubtfulRows', [
          ['', texts.importAsErrors],
          ['skip', texts.importLeaveOut],
          ['import', texts.import],
        ]),
    ]}`;
  }

  private headerChoices({ columns }: ImportResult): Markup[] {
    const { texts, config } = this.screen;
    const keys: SelectOption[] = [
      ['', texts.importLeaveOut],
      ...config.import!.columns.map(({ key, title }): SelectOption => [key, title]),
    ];
    return Object.entries(columns).map(([header, key]) => select(header, `_map[${header}]`, keys, key ?? ''));
  }
}
