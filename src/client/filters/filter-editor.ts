// Edits one filter: the user picks what to filter, then a condition and its values. Each change applies at once.
import { isNumberColumn } from '../../wire/cell-format.js';
import { declaredFilter, type FilterSubject, filterSubjects, rangeFilter } from '../../wire/filter-controls.js';
import { attributes, html } from '../../wire/html.js';
import { afterTyping, button, find, findAll, make } from '../dom.js';
import { openPopover } from '../floating/popover.js';
import type { Screen } from '../screen.js';
import type { Query } from '../state/table-state.js';
import { filledIn } from './filter-panel.js';
import { relativeDateList } from './relative-date-list.js';
import { choicesOf, isYes, replaceFilters, type Rule, rulesOf } from './subjects.js';
import { type FilterContext, containsText, ValueList } from './value-list.js';

/** Lists the URL operators that each condition stands for. The editor writes the first of them. */
const CONDITIONS = {
  contains: ['search', 'contains'],
  doesNotContain: ['notContains'],
  is: ['eq', 'in', ''],
  isNot: ['ne', 'notIn'],
  startsWith: ['starts'],
  isWithin: ['within'],
  isBetween: ['from', 'to', 'gte', 'lte', 'gt', 'lt'],
  isEmpty: ['null'],
  isNotEmpty: ['null'],
};

type Condition = keyof typeof CONDITIONS;

function isListed(screen: Screen, subject: FilterSubject): boolean {
  const { column, declared } = subject;
  if (choicesOf(subject, screen.texts)) return true;
  return !declared && Boolean(screen.config.urls.options) && (column!.kind === 'relation' || column!.listOptions);
}

function inputTypeOf({ column, declared }: FilterSubject): string {
  if (declared) return { numberRange: 'number', dateRange: 'date' }[declared.kind as string] ?? 'search';
  if (isNumberColumn(column!)) return 'number';
  const dated = { date: 'date', instant: 'date', time: 'time' }[column!.type as string];
  return (column!.kind !== 'relation' && dated) || 'search';
}

/** A declared filter without a column may be the app's own code, which takes a value and no operator. */
function takesOperators({ column, declared }: FilterSubject): boolean {
  return column !== undefined && declared?.kind !== 'boolean';
}

function conditionsOf(screen: Screen, subject: FilterSubject): Condition[] {
  const relative: Condition[] =
    inputTypeOf(subject) === 'date' && !choicesOf(subject, screen.texts) ? ['isWithin'] : [];
  if (!takesOperators(subject)) return relative.length > 0 ? ['isWithin', 'isBetween'] : ['is'];
  const presence: Condition[] = ['isEmpty', 'isNotEmpty'];
  const searches: Condition[] = choicesOf(subject, screen.texts) ? [] : ['contains'];
  if (isListed(screen, subject)) return [...relative, 'is', 'isNot', ...searches, ...presence];
  if (inputTypeOf(subject) !== 'search') return [...relative, 'isBetween', 'is', 'isNot', ...presence];
  return ['contains', 'doesNotContain', 'is', 'isNot', 'startsWith', ...presence];
}

class FilterEditor {
  readonly element: HTMLElement;
  private readonly select: HTMLSelectElement;
  private readonly values: HTMLElement;
  private list?: ValueList;

  constructor(
    private readonly context: FilterContext,
    private readonly subject: FilterSubject,
    done: () => void,
  ) {
    const { texts } = context.screen;
    const conditions = conditionsOf(context.screen, subject);
    const options = conditions.map((name) => html`<option value="${name}">${texts[name]}</option>`);
    this.element =
      make(html`<form class="dt-filter-editor" novalidate><div class="dt-inline"><strong>${subject.title}</strong>
<select class="form-select form-select-sm" aria-label="${texts.filterCondition}"${conditions.length < 2 && ' hidden'}>${options}</select></div><div></div></form>`);
    this.select = find(this.element, 'select');
    this.values = find(this.element, ':scope > div:last-child');

    const [rule] = this.rules;
    const said = rule?.operator === 'null' && (isYes(rule.values[0]) ? 'isEmpty' : 'isNotEmpty');
    this.select.value =
      said || (conditions.find((name) => rule && CONDITIONS[name].includes(rule.operator)) ?? conditions[0]!);
    this.drawValues();

    const soon = afterTyping(() => this.apply());
    this.element.addEventListener('input', (event) => {
      const target = event.target as HTMLElement;
      if (target === this.select) this.drawValues();
      if (target.matches('select, [type=checkbox], [type=radio]')) this.apply();
      else if (target.matches('[name], [type=number]')) soon(event);
    });
    this.element.addEventListener('submit', (event) => event.preventDefault());
    this.element.addEventListener('keydown', (event) => {
      if (event.key !== 'Enter' || event.isComposing || !(event.target as Element).matches('[name], [type=number]'))
        return;
      event.preventDefault();
      this.apply();
      done();
    });
  }

  focus(): void {
    (
      this.values.querySelector<HTMLElement>('[type=radio]:checked') ??
      this.values.querySelector('input') ??
      this.select
    ).focus();
  }

  private get rules(): Rule[] {
    return rulesOf(this.subject, this.context.store.state.filters);
  }

  private get condition(): Condition {
    return this.select.value as Condition;
  }

  private get showsList(): boolean {
    return this.values.firstElementChild === this.list?.element;
  }

  private get isRelation(): boolean {
    return this.subject.column?.kind === 'relation' && !this.subject.declared;
  }

  private drawValues(): void {
    const { subject, condition, rules } = this;
    const { screen, store } = this.context;
    const { texts } = screen;
    const name = `filter[${subject.key}]`;
    const given = (...operators: string[]): Rule | undefined => rules.find((one) => operators.includes(one.operator));
    if (isListed(screen, subject) && (condition === 'is' || condition === 'isNot')) {
      const rule = given(...CONDITIONS.is, ...CONDITIONS.isNot);
      this.list ??= new ValueList(this.context, subject, new Set(rule?.byId === this.isRelation ? rule.values : []));
      return this.values.replaceChildren(this.list.element);
    }
    if (condition === 'isWithin')
      return this.values.replaceChildren(relativeDateList(screen, `${name}[within]`, given('within')?.values[0]));
    if (!takesOperators(subject))
      return this.show(declaredFilter(subject.declared!, { texts, values: new URLSearchParams(store.state.filters) }));
    if (condition === 'isEmpty' || condition === 'isNotEmpty') return this.values.replaceChildren();

    const type = inputTypeOf(subject);
    if (condition === 'isBetween') {
      const [from = '', to = ''] = [given('from', 'gte', 'gt')?.values[0], given('to', 'lte', 'lt')?.values[0]];
      const values = new URLSearchParams({ [`${name}[from]`]: from, [`${name}[to]`]: to });
      return this.show(rangeFilter(name, subject.title, type, { texts, values }));
    }
    const value =
      this.values.querySelector<HTMLInputElement>('input[name]:not([type=radio])')?.value ??
      rules.find(({ operator, byId }) => operator !== 'null' && operator !== 'within' && !byId)?.values[0];
    const control = { type, value, name: `${name}[${CONDITIONS[condition][0]}]`, step: type === 'number' && 'any' };
    this.show(
      html`<input class="form-control form-control-sm"${attributes({ ...control, 'aria-label': texts.filterValue })}>`,
    );
  }

  private show({ markup }: { markup: string }): void {
    this.values.innerHTML = markup;
  }

  private parameters(): Query {
    const { condition, subject, list } = this;
    const name = `filter[${subject.key}${this.isRelation && this.showsList ? '.id' : ''}]`;
    if (condition === 'isEmpty' || condition === 'isNotEmpty') return [[`${name}[null]`, `${condition === 'isEmpty'}`]];
    if (!list || !this.showsList) return filledIn(this.values);
    const ofDeclared = subject.declared && (subject.declared.multiple ? '[]' : '');
    const ending = condition === 'isNot' ? '[notIn][]' : (ofDeclared ?? '[in][]');
    return [...list.chosen].map((value) => [name + ending, value]);
  }

  private apply(): void {
    const { store } = this.context;
    store.change({ filters: replaceFilters(this.subject, store.state.filters, this.parameters()) });
  }
}

function subjectList({ config, texts }: Screen, pick: (subject: FilterSubject) => void): HTMLElement {
  const made = make(
    html`<div class="dt-values"><input class="form-control form-control-sm" type="search" autofocus placeholder="${texts.findColumn}" aria-label="${texts.findColumn}"><div class="dt-scrolling"></div></div>`,
  );
  const box = find<HTMLInputElement>(made, 'input');
  const items = filterSubjects(config).map((subject) => button(subject.title, 'dt-item', () => pick(subject)));
  const draw = (): void =>
    find(made, '.dt-scrolling').replaceChildren(...items.filter((item) => containsText(item.textContent, box.value)));
  box.addEventListener('input', draw);
  box.addEventListener('keydown', (event) => {
    if (event.key !== 'Enter' || event.isComposing) return;
    event.preventDefault();
    findAll(made, '.dt-item')[0]?.click();
  });
  draw();
  return made;
}

export function openFilterEditor(context: FilterContext, anchor: HTMLElement, chosen?: FilterSubject): void {
  const { screen } = context;
  const edit = (subject: FilterSubject): void => {
    const editor = new FilterEditor(context, subject, () => popover.hidePopover());
    popover.replaceChildren(editor.element);
    popover.ariaLabel = subject.title;
    editor.focus();
  };
  const popover = openPopover(screen, anchor, screen.texts.addFilter, ...(chosen ? [] : [subjectList(screen, edit)]));
  if (chosen) edit(chosen);
}
