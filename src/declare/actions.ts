import type { Action, ActionType } from './action.js';
import type { Words } from './context.js';

/** Holds a table's actions in order. It keeps one of each type, and one custom action of each name. */
export class Actions implements Iterable<Action> {
  private readonly byName = new Map<string, Action>();

  /** @internal */
  columnLabel?: Words;

  constructor(actions: Iterable<Action> = []) {
    for (const action of actions) this.add(action);
  }

  /** Adds an action, or replaces the one of the same type or name. */
  add(action: Action): this {
    this.byName.set(action.settings.name, action);
    return this;
  }

  /** Removes an action by its type, or a custom one by its name. */
  remove(typeOrName: ActionType | string): this {
    this.byName.delete(typeOrName);
    return this;
  }

  /** Finds an action by its type, or a custom one by its name. */
  get(typeOrName: ActionType | string): Action | undefined {
    return this.byName.get(typeOrName);
  }

  /** Sets the title of the `actions` column. */
  setColumnLabel(label: Words): this {
    this.columnLabel = label;
    return this;
  }

  [Symbol.iterator](): Iterator<Action, undefined, undefined> {
    return this.byName.values();
  }
}
