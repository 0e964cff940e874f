// Makes `fillFrom`, `showIf` and `dependsOn` hold for any target.
import { comparable, holds } from '../rows/row-actions.js';
import { cellText } from '../source/cell-value.js';
import type { RelationEditor } from '../source/source.js';
import { coded, type Message } from '../support/message.js';
import { remembering } from '../support/objects.js';
import type { CellValue, Scalar } from '../wire/values.js';
import type { Target } from './check-changes.js';
import type { Form, Input } from './inputs.js';
import { type Changes, isSame, readChanges } from './read-changes.js';

/** Tells what a target holds, as its values are set. */
export interface Reacting<Kind extends Input> {
  /** Gives the value as a form has it. */
  readonly valueOf: (input: Kind) => CellValue;
  readonly isNew: boolean;
  readonly relations: RelationEditor;
}

const inputsByKey = remembering(
  ({ inputs, others, hidden }: Form<Input>) =>
    new Map([...inputs, ...others, ...hidden].map((input) => [input.column.key, input])),
);

export function inputNamed<Kind extends Input>(form: Form<Kind>, key: string): Kind {
  return inputsByKey(form).get(key) as Kind;
}

const inFillingOrder = remembering((form: Form<Input>): Input[] => {
  const depthOf = ({ reactions }: Input): number =>
    reactions?.fillFrom ? 1 + depthOf(inputNamed(form, reactions.fillFrom.key)) : 0;
  return [...inputsByKey(form).values()].filter(({ reactions }) => reactions).sort((a, b) => depthOf(a) - depthOf(b));
});

/** Lists the inputs that react. A picker comes before the fields that it fills. */
export function reactingInputs<Kind extends Input>(form: Form<Kind>): Kind[] {
  return inFillingOrder(form) as Kind[];
}

/** Gives a value, or the entries of a list, as texts. A related row is its id. */
export function textsIn(value: CellValue | undefined): string[] {
  const entries = Array.isArray(value) ? value : [value];
  return entries.map((entry) => cellText(comparable(entry))).filter((text) => text !== '');
}

export function meets(value: CellValue, wanted: readonly (Scalar | null)[]): boolean {
  return wanted.some((one) => holds(value, one) || (one === null && textsIn(value).length === 0));
}

class ReactingTarget<Kind extends Input> implements Target<Kind> {
  private readonly reacting: readonly Kind[];
  private readonly before = new Map<Kind, CellValue>();
  private readonly wasAbsent: readonly Kind[];

  constructor(
    private readonly form: Form<Kind>,
    private readonly state: Reacting<Kind>,
    private readonly target: Target<Kind>,
  ) {
    this.reacting = reactingInputs(form);
    for (const input of this.reacting) {
      const others = input.reactions!.dependsOn.map(({ key }) => inputNamed(form, key));
      for (const watched of [input, ...others]) this.before.set(watched, state.valueOf(watched));
    }
    this.wasAbsent = this.reacting.filter((input) => this.hiddenBy(input));
  }

  async apply(changes: Changes<Kind>): Promise<void> {
    await this.target.apply(changes);
    if (this.state.isNew) for (const input of this.reacting) await this.fill(input, changes);
    for (const input of this.reacting) {
      const other = this.hiddenBy(input);
      await (other ? this.keepAbsent(input, other, changes) : this.checkFit(input, changes));
    }
  }

  async validate(changes: Changes<Kind>): ReturnType<Target['validate']> {
    // A field that has just appeared must obey its rules, as a changed one must.
    const appeared = this.wasAbsent.filter((input) => !this.hiddenBy(input) && !input.column.options.writeOnly);
    const values = new Map([...appeared.map((input) => [input, null] as const), ...changes.values]);
    const violations = await this.target.validate({ ...changes, values });
    for (const input of this.reacting) if (this.hiddenBy(input)) delete violations[input.column.key];
    return violations;
  }

  /** Finds the field whose value keeps this one from existing. */
  private hiddenBy({ reactions }: Kind): Kind | undefined {
    const unmet = reactions!.showIf.find(
      ({ key, values }) => !meets(this.state.valueOf(inputNamed(this.form, key)), values),
    );
    return unmet && inputNamed(this.form, unmet.key);
  }

  private isSecret(input: Kind): boolean {
    return this.form.hidden.includes(input);
  }

  /** A relation may also have been changed through its foreign key. */
  private hasChanged(input: Kind): boolean {
    return !isSame(input, this.state.valueOf(input), this.before.get(input)!);
  }

  private async fill(input: Kind, changes: Changes<Kind>): Promise<void> {
    const { form, state } = this;
    const [{ fillFrom }, { key }] = [input.reactions!, input.column];
    const isGiven = changes.values.has(input) || changes.errors[key] !== undefined || this.hasChanged(input);
    if (!fillFrom || isGiven || this.hiddenBy(input)) return;
    const picker = inputNamed(form, fillFrom.key);
    // A row that is not on offer has not been set, so nothing is read from it.
    const [id] = textsIn(state.valueOf(picker));
    const value =
      id === undefined ? null : (await state.relations.lookUp(picker.column, fillFrom.lookup, [id])).get(id);
    if (value === null || value === undefined) return;
    const filled = readChanges(
      { ...form, inputs: [input] },
      { values: { [key]: value }, fromForm: false, plainNumbers: true },
    );
    await this.target.apply(filled);
    if (!this.isSecret(input) && !input.column.options.writeOnly) {
      Object.assign(changes.errors, filled.errors);
      if (filled.values.has(input)) changes.values.set(input, filled.values.get(input)!);
    } else if (filled.errors[key])
      changes.errors[picker.column.key] = [coded('notValid', { field: picker.column.title })];
  }

  private async keepAbsent(input: Kind, other: Kind, { values, errors }: Changes<Kind>): Promise<void> {
    if (this.isSecret(input)) return;
    const { key, title } = input.column;
    const { isNew, valueOf } = this.state;
    const [error] = errors[key] ?? [];
    const value = values.has(input) ? values.get(input)! : valueOf(input);
    // A new row's form posts the field as it was drawn: blank, or with its default.
    const isBlank = value === null || value === '' || value === false || (Array.isArray(value) && value.length === 0);
    const isAsDrawn = error
      ? typeof error !== 'string' && error.code === 'required'
      : isBlank || isSame(input, value, this.before.get(input)!);
    if (isNew ? !isAsDrawn : error !== undefined || values.has(input) || this.hasChanged(input)) {
      errors[key] = [
        this.isSecret(other)
          ? coded('notForThisRow', { field: title })
          : coded('notShown', { field: title, other: other.column.title }),
      ];
      return;
    }
    delete errors[key];
    const { field, nullable, hasDefault, relation } = input;
    const needsText =
      field.storage === 'text' && field.column && !(nullable || hasDefault || relation || field.choices || field.list);
    if (isNew && needsText && valueOf(input) === null)
      await this.target.apply({ values: new Map([[input, '']]), errors: {} });
  }

  /** A row that was in disagreement already does not block a change to its other fields. */
  private async checkFit(input: Kind, { errors }: Changes<Kind>): Promise<void> {
    const { valueOf, relations } = this.state;
    for (const { key, lookup } of input.reactions!.dependsOn) {
      const other = inputNamed(this.form, key);
      const ids = textsIn(valueOf(input));
      const isDue = this.hasChanged(input) || this.hasChanged(other) || this.wasAbsent.includes(input);
      if (!isDue || ids.length === 0 || errors[key] || errors[input.column.key]) continue;
      const [found, wanted] = [await relations.lookUp(input.column, lookup, ids), textsIn(valueOf(other))];
      const fits = (own: string[]): boolean =>
        wanted.length === 0 ? own.length === 0 : own.some((one) => wanted.includes(one));
      if (ids.every((id) => fits(textsIn(found.get(id))))) continue;
      const [blamed, message] = this.misfit(input, other);
      if (!this.isSecret(blamed)) errors[blamed.column.key] = [message];
    }
  }

  private misfit(input: Kind, other: Kind): [blamed: Kind, message: Message] {
    if (this.isSecret(input)) return [other, coded('notValid', { field: other.column.title })];
    const field = input.column.title;
    return [
      input,
      this.isSecret(other) ? coded('notOnOffer', { field }) : coded('doesNotFit', { field, other: other.column.title }),
    ];
  }
}

/** Call this before anything is set on the target. */
export function reacting<Kind extends Input>(
  form: Form<Kind>,
  state: Reacting<Kind>,
  target: Target<Kind>,
): Target<Kind> {
  return reactingInputs(form).length > 0 ? new ReactingTarget(form, state, target) : target;
}
