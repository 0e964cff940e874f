import { keep } from '../support/bounded-map.js';

const MOST_OF_TENANTS = 5000;

interface Listener {
  readonly tenant?: string;
  readonly hear: () => void;
}

/**
 * When each table last changed, and who is listening. A change's id is its time, so that any instance can tell a
 * client whether it has missed one. A change without a tenant concerns all, and a listener without one hears all.
 */
export class ChangeLog {
  // What happened before this process started is unknown, so it counts as a change.
  private readonly started = Date.now();
  private readonly byAnyone = new Map<string, number>();
  private readonly forAll = new Map<string, number>();
  private readonly byTenant = new Map<string, number>();
  /** A tenant that is no longer remembered may have changed a table as late as this. */
  private forgotten = this.started;
  private readonly listeners = new Map<string, Set<Listener>>();

  latestOf(table: string, tenant?: string): number {
    if (tenant === undefined) return this.byAnyone.get(table) ?? this.started;
    return Math.max(this.forAll.get(table) ?? 0, this.byTenant.get(`${table} ${tenant}`) ?? this.forgotten);
  }

  record(table: string, at: number, tenant?: string): void {
    const id = Math.max(at, this.latestOf(table, tenant) + 1);
    this.byAnyone.set(table, Math.max(id, this.latestOf(table) + 1));
    if (tenant === undefined) this.forAll.set(table, id);
    else this.forgotten = Math.max(this.forgotten, keep(this.byTenant, `${table} ${tenant}`, id, MOST_OF_TENANTS) ?? 0);
    for (const listener of this.listeners.get(table) ?? [])
      if (tenant === undefined || listener.tenant === undefined || listener.tenant === tenant) listener.hear();
  }

  /** Returns the function that stops listening. */
  listen(table: string, tenant: string | undefined, hear: () => void): () => void {
    const listener = { tenant, hear };
    const listeners = this.listeners.get(table) ?? new Set();
    this.listeners.set(table, listeners.add(listener));
    return () => void listeners.delete(listener);
  }
}
