/** Lets one part of a table tell the others that something has happened. */
export class Signal<Detail = void> {
  private readonly listeners: ((detail: Detail) => unknown)[] = [];

  on(listener: (detail: Detail) => unknown): void {
    this.listeners.push(listener);
  }

  emit(detail: Detail): void {
    for (const listener of this.listeners) listener(detail);
  }
}
