/**
 * When each table last changed, and who is listening. A change's id is its time, so that any instance can tell a
 * client whether it has missed one.
 */
export class ChangeLog {
  // What happened before this process started is unknown, so it counts as a change.
  private readonly started = Date.now();
  private readonly latest = new Map<string, number>();
  private readonly listeners = new Map<string, Set<() => void>>();

  latestOf(table: string): number {
    return this.latest.get(table) ?? this.started;
  }

  record(table: string, at = Date.now()): void {
    this.latest.set(table, Math.max(at, this.latestOf(table) + 1));
    this.listeners.get(table)?.forEach((listener) => listener());
  }

  /** Returns the function that stops listening. */
  listen(table: string, listener: () => void): () => void {
    const listeners = this.listeners.get(table) ?? new Set();
    this.listeners.set(table, listeners.add(listener));
    return () => void listeners.delete(listener);
  }
}
