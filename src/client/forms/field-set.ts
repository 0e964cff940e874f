import type { Scalar } from '../../wire/values.js';
import { valueAt } from '../server/loose-json.js';
import { Field } from './field.js';
import type { Errors, Part } from './part.js';

/** A form or a line starts from a stored row, from a copy of one, or from the defaults. */
export type Origin = 'stored' | 'copy' | 'blank';

function meets(texts: readonly string[], wanted: Scalar | null): boolean {
  if (wanted === null) return texts.length === 0;
  return texts.some((text) => (typeof wanted === 'number' ? Number(text) === wanted : text === String(wanted)));
}

/** Holds the parts of a form or of one line, and makes `showIf`, `dependsOn` and `fillFrom` act between them. */
export class FieldSet {
  /** A bulk edit says nothing about the fields that are not ticked. */
  isSet: (part: Part) => boolean = () => true;
  /** Holds the values that the other fields last reacted to, by name. */
  private readonly seen = new Map<string, string>();
  private readonly pending = new Set<Promise<void>>();

  constructor(
    element: HTMLElement,
    readonly parts: Part[],
    private readonly origin: Origin,
  ) {
    if (!parts.some(({ described }) => described.showIf ?? described.dependsOn ?? described.fillFrom)) return;
    this.accept();
    element.addEventListener('input', () => this.showAndHide());
    // A picker is empty for a moment while its text is replaced, which must not empty the fields that follow it.
    element.addEventListener('change', ({ target }) =>
      this.react((source) => source.texts.length === 0 && source.element.contains(target as Node)),
    );
    element.addEventListener('focusout', () => this.react());
  }

  get fields(): Field[] {
    return this.parts.filter((part) => part instanceof Field);
  }

  /** Lists the parts that exist now and can be filled in. */
  get open(): Part[] {
    return this.parts.filter(({ element, described }) => !element.hidden && !described.disabled);
  }

  /** A stored row is sent only its changes. */
  get toSend(): Part[] {
    return this.open.filter(({ changed }) => this.origin !== 'stored' || changed);
  }

  get changed(): boolean {
    return this.parts.some(({ changed, described }) => !described.disabled && changed);
  }

  field(name: string): Field | undefined {
    return this.fields.find((field) => field.name === name);
  }

  /** Takes the values as they are now, so that nothing is filled or emptied because of them. */
  accept(): void {
    this.connect();
    for (const source of this.sources) this.seen.set(source.name, this.stateOf(source));
  }

  /** Resolves when the pickers have made choices of their text, and the other fields have reacted to that. */
  async settle(): Promise<void> {
    await Promise.all(this.sources.map(async ({ picker }) => picker?.resolveText()));
    this.react();
    while (this.pending.size > 0) await Promise.all(this.pending);
  }

  /** Shows each error at its part. The error of a part that does not exist now stays in `errors`. */
  takeErrors(errors: Errors, prefix = ''): void {
    for (const part of this.parts)
      part.takeErrors(part.element.hidden ? new Map<string, string>() : errors, prefix + part.name);
  }

  /** Takes over what was typed into an older form of the same row. */
  takeTyping(old: FieldSet): void {
    for (const typed of old.parts.filter(({ changed, described }) => changed && !described.disabled)) {
      const fresh = this.parts.find(({ name }) => name === typed.name);
      if (fresh) this.put(typed.carryInto(fresh));
    }
    this.react();
  }

  /** Puts a part in the place of the one of its name. */
  put(part: Part): void {
    this.parts[this.parts.findIndex(({ name }) => name === part.name)] = part;
    this.connect();
  }

  private get sources(): Field[] {
    return this.fields.filter(({ name }) =>
      this.parts.some(({ described }) => described.fillFrom === name || described.dependsOn?.includes(name)),
    );
  }

  private connect(): void {
    for (const { picker, described } of this.fields)
      picker?.follow(() =>
        this.fields.filter((field) => described.dependsOn?.includes(field.name) && this.isSet(field)),
      );
    this.showAndHide();
  }

  private stateOf(source: Field): string {
    return this.isSet(source) ? JSON.stringify(source.texts) : '';
  }

  private exists({ described: { showIf } }: Part): boolean {
    return this.fields.every((field) => {
      // The app's interceptor may have respelled the names, which are keys here.
      const wanted = valueAt(showIf, field.name) as (Scalar | null)[] | undefined;
      return !wanted || wanted.some((one) => meets(field.texts, one));
    });
  }

  private showAndHide(): void {
    const conditional = this.parts.filter(({ described }) => described.showIf);
    // A field that goes may take others with it, wherever they stand.
    for (let rounds = conditional.length; rounds > 0; rounds--) {
      const wrong = conditional.filter((part) => part.element.hidden === this.exists(part));
      if (wrong.length === 0) return;
      for (const { element } of wrong) element.hidden = !element.hidden;
    }
  }

  private react(mustWait: (source: Field) => boolean = () => false): void {
    this.showAndHide();
    for (const source of this.sources) {
      const state = this.stateOf(source);
      if (state === this.seen.get(source.name) || mustWait(source)) continue;
      this.seen.set(source.name, state);
      const reaction = this.reactTo(source).finally(() => this.pending.delete(reaction));
      this.pending.add(reaction);
    }
  }

  private async reactTo(source: Field): Promise<void> {
    const filled = this.fields.filter(({ described }) => described.fillFrom === source.name);
    if (filled.length > 0) {
      const state = this.stateOf(source);
      const fills = await source.picker?.fills();
      if (state !== this.stateOf(source)) return;
      for (const field of filled.filter((one) => this.mayFill(one))) field.fill(valueAt(fills, field.name));
    }
    const following = this.fields.filter((field) => field.described.dependsOn?.includes(source.name));
    await Promise.all(following.filter(this.isSet).map((field) => field.dropMisfits()));
    this.react((other) => other.texts.length === 0 && other.element.matches(':focus-within'));
  }

  /** What the user has typed, or the row has stored, is never replaced. */
  private mayFill(field: Field): boolean {
    // Only the server can save into a disabled field, and it does so only for a new row.
    if (field.described.disabled) return this.origin !== 'stored';
    if (field.hasLooseText) return false;
    return field.isBlank || field.isAsFilled || (this.origin === 'blank' && !field.changed);
  }
}
