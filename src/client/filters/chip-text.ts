import { CellFormat } from '../../wire/cell-format.js';
import type { FilterSubject } from '../../wire/filter-controls.js';
import { html, type Markup } from '../../wire/html.js';
import { relativeDateText } from '../../wire/relative-dates.js';
import type { Option } from '../../wire/values.js';
import type { Screen } from '../screen.js';
import { asRows } from '../server/answers.js';
import { choicesOf, isYes, type Rule } from './subjects.js';

const MOST_VALUES = 3;
const SIGNS: Record<string, string> = { lt: '<', lte: '≤', to: '≤', gt: '>', gte: '≥', from: '≥' };
const WORDS = {
  eq: 'is',
  in: 'is',
  ne: 'isNot',
  notIn: 'isNot',
  contains: 'contains',
  notContains: 'doesNotContain',
  starts: 'startsWith',
  ends: 'endsWith',
} as const;

/** Puts filters into words. */
export class ChipText {
  /** The URL holds only the ids of related rows, so their labels are kept here. */
  private readonly labels = new Map<string, string>();

  constructor(
    private readonly screen: Screen,
    private readonly onLabel: () => void,
  ) {}

  keepLabel({ key }: FilterSubject, id: string, label: string): void {
    this.labels.set(`${key} ${id}`, label);
  }

  of(subject: FilterSubject, rules: readonly Rule[]): Markup {
    const parts = rules.map((rule) => {
      const values = rule.operator === 'null' ? [] : rule.values;
      const named = values.slice(0, MOST_VALUES).map((value) => this.valueOf(subject, rule, value));
      const others = values.length > MOST_VALUES && ` +${values.length - MOST_VALUES}`;
      return html` <span class="dt-missing">${this.wordOf(subject, rule)}</span> <bdi>${named.join(', ')}${others}</bdi>`;
    });
    return html`<bdi>${subject.title}</bdi>${parts}`;
  }

  valueOf(subject: FilterSubject, { operator, byId }: Omit<Rule, 'values'>, value: string): string {
    const { column } = subject;
    if (operator === 'within') return relativeDateText(value, this.screen);
    if (byId) return this.labels.get(`${subject.key} ${value}`) ?? this.lookUp(subject, value);
    const choice = choicesOf(subject, this.screen.texts)?.find((one) =>
      typeof one.value === 'boolean' ? value !== 'any' && one.value === isYes(value) : String(one.value) === value,
    );
    // What was typed in a box is shown as typed.
    return choice?.label ?? (column && operator !== 'search' ? new CellFormat(column, this.screen).text(value) : value);
  }

  private wordOf(subject: FilterSubject, { operator, values }: Rule): string {
    const { texts } = this.screen;
    const { declared, column } = subject;
    if (operator === 'null') return isYes(values[0]) ? texts.isEmpty : texts.isNotEmpty;
    if (operator === 'within') return '';
    if (Object.hasOwn(SIGNS, operator)) return SIGNS[operator]!;
    if (Object.hasOwn(WORDS, operator)) return texts[WORDS[operator as 'eq']];
    if (choicesOf(subject, texts)) return texts.is;
    return (declared?.kind ?? column?.type) === 'text' ? texts.contains : '';
  }

  /** Reads a related row's label from any row that refers to it. The id is shown until the label has come. */
  private lookUp(subject: FilterSubject, id: string): string {
    const { server, config, closed } = this.screen;
    const { key } = subject;
    const query = Object.entries({ [`filter[${key}.id][eq]`]: id, raw: 'true', per_page: '1', _counts: 'later' });
    this.keepLabel(subject, id, id);
    server.json(asRows, config.urls.list, { query, signal: closed }).then(
      ({ data }) => {
        const related = [data[0]?.[key]].flat() as (Option | undefined)[];
        this.keepLabel(subject, id, related.find((one) => String(one?.id) === id)?.label ?? id);
        this.onLabel();
      },
      () => undefined,
    );
    return id;
  }
}
