import type { DataSource } from 'typeorm';
import { reversibly } from '../../../support/patches.js';
import { around } from '../../../support/typeorm-internals.js';
import { Connections } from '../connections.js';
import { addressOf } from './identity.js';

/** Knows the data sources that are in use, and keeps none of them alive. */
export class DataSources {
  private readonly known = new WeakMap<DataSource, Connections>();
  private readonly ownOfApp: Connections[] = [];
  private readonly ofTenants = new Set<WeakRef<Connections>>();

  atStartUp(dataSource: DataSource): Connections {
    if (!this.known.has(dataSource)) this.ownOfApp.push(this.open(dataSource));
    return this.known.get(dataSource)!;
  }

  /** A tenant's data source is forgotten when it is destroyed. If it is initialized again, its metadata is new. */
  of(dataSource: DataSource): Connections {
    const known = this.known.get(dataSource);
    if (known) return known;
    const connections = this.open(dataSource);
    const reference = new WeakRef(connections);
    this.forEachTenant(() => {});
    this.ofTenants.add(reference);
    const unpatch = reversibly([dataSource], () =>
      around(dataSource, 'destroy', (plain) => plain().finally(() => connections.close())),
    );
    connections.onClose(() => {
      unpatch();
      this.known.delete(dataSource);
      this.ofTenants.delete(reference);
    });
    return connections;
  }

  /** Drops the cached counts of the tenants at this address, or of all. */
  forgetCounts(address?: string): void {
    this.forEachTenant(({ dataSource, counts }) => {
      if (address === undefined || address === addressOf(dataSource)) counts.forget();
    });
  }

  close(): void {
    this.forEachTenant((connections) => connections.close());
    for (const connections of this.ownOfApp) connections.close();
  }

  private open(dataSource: DataSource): Connections {
    const connections = new Connections(dataSource);
    this.known.set(dataSource, connections);
    return connections;
  }

  /** It also clears away those that the app has dropped without destroying them. */
  private forEachTenant(visit: (connections: Connections) => void): void {
    for (const reference of this.ofTenants) {
      const connections = reference.deref();
      if (connections) visit(connections);
      else this.ofTenants.delete(reference);
    }
  }
}
