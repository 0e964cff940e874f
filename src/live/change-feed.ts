import { randomUUID } from 'node:crypto';
import type { PassThrough } from 'node:stream';
import type { DataTableBroadcaster } from '../declare/broadcaster.js';
import type { Source } from '../source/source.js';
import { log } from '../support/log.js';
import { isDictionary } from '../support/objects.js';
import { ChangeLog } from './change-log.js';
import { eventStream, type Listening } from './event-stream.js';

export interface FeedTable {
  readonly declaration: { readonly name: string };
  readonly table: { readonly source: Source };
}

/** Says whom a change concerns. What is left out means all. Both are digests, which tell a broadcaster nothing. */
export interface Origin {
  readonly tenant?: string;
  readonly database?: string;
}

interface FeedTables {
  find(name: string): FeedTable | undefined;
  all(): FeedTable[];
  forgetTenantCounts(database?: string): void;
}

/** Tells open tables, cached counts and other instances about committed writes. Nest calls its `on…` methods. */
export class ChangeFeed {
  private readonly instance = randomUUID();
  private readonly changes = new ChangeLog();
  private readonly streams = new Set<PassThrough>();
  private closing = false;

  constructor(
    private readonly registry: FeedTables,
    private readonly broadcaster: DataTableBroadcaster | undefined,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    await this.broadcaster?.subscribe((message) => this.receive(message));
  }

  /** The server closes only once its open responses have ended. */
  async onModuleDestroy(): Promise<void> {
    this.closing = true;
    for (const stream of this.streams) stream.end();
    await this.broadcaster?.close?.();
  }

  open(table: string, { since, once }: Listening, tenant?: string): PassThrough {
    const stream = eventStream(this.changes, table, { since, once: once || this.closing }, tenant);
    this.streams.add(stream);
    return stream.on('close', () => this.streams.delete(stream));
  }

  announce(changed: readonly FeedTable[], origin: Origin = {}): void {
    const at = Date.now();
    this.record(changed, at, origin);
    const { broadcaster } = this;
    if (!broadcaster || changed.length === 0) return;
    const message = JSON.stringify({
      from: this.instance,
      at,
      tables: changed.map(({ declaration }) => declaration.name),
      ...origin,
    });
    void (async () => broadcaster.publish(message))().catch((error: unknown) => {
      log.warn(`The broadcaster could not publish a change: ${String(error)}`);
    });
  }

  /** A message that cannot be read may still have meant a change. */
  private receive(message: string | undefined): void {
    const { from, at, tables, tenant, database } = parsed(message);
    if (from === this.instance) return;
    const changed = Array.isArray(tables)
      ? tables.flatMap((name) => this.registry.find(String(name)) ?? [])
      : this.registry.all();
    // A message that was held up must still count as news to clients that connected in the meantime.
    this.record(changed, Math.max(Number(at) || 0, Date.now()), { tenant: textIn(tenant), database: textIn(database) });
  }

  private record(changed: readonly FeedTable[], at: number, { tenant, database }: Origin): void {
    this.registry.forgetTenantCounts(database);
    for (const { declaration, table } of changed) {
      table.source.forgetCounts?.();
      this.changes.record(declaration.name, at, tenant);
    }
  }
}

const textIn = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);

function parsed(message: string | undefined): Record<string, unknown> {
  try {
    const value: unknown = JSON.parse(message ?? '');
    return isDictionary(value) ? value : {};
  } catch {
    return {};
  }
}
