import { randomUUID } from 'node:crypto';
import type { PassThrough } from 'node:stream';
import { Inject, Injectable, Logger, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { ChangeLog } from '../live/change-log.js';
import { eventStream, type Listening } from '../live/event-stream.js';
import { isDictionary } from '../support/objects.js';
import { Settings } from './settings.js';
import { type RegisteredTable, TableRegistry } from './table-registry.js';

/** Tells open tables, cached counts and other instances about committed writes. */
@Injectable()
export class ChangeFeed implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly instance = randomUUID();
  private readonly log = new ChangeLog();
  private readonly streams = new Set<PassThrough>();
  private closing = false;

  constructor(
    @Inject(TableRegistry) private readonly registry: TableRegistry,
    @Inject(Settings) private readonly settings: Settings,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    await this.settings.options.broadcaster?.subscribe((message) => this.receive(message));
  }

  /** The server closes only once its open responses have ended. */
  async onModuleDestroy(): Promise<void> {
    this.closing = true;
    for (const stream of this.streams) stream.end();
    await this.settings.options.broadcaster?.close?.();
  }

  open(table: string, { since, once }: Listening): PassThrough {
    const stream = eventStream(this.log, table, { since, once: once || this.closing });
    this.streams.add(stream);
    return stream.on('close', () => this.streams.delete(stream));
  }

  announce(changed: readonly RegisteredTable[]): void {
    const at = Date.now();
    this.record(changed, at);
    const { broadcaster } = this.settings.options;
    if (!broadcaster || changed.length === 0) return;
    const message = JSON.stringify({
      from: this.instance,
      at,
      tables: changed.map(({ declaration }) => declaration.name),
    });
    void (async () => broadcaster.publish(message))().catch((error: unknown) => {
      new Logger('DataTables').warn(`The broadcaster could not publish a change: ${String(error)}`);
    });
  }

  /** A message that cannot be read may still have meant a change. */
  private receive(message: string | undefined): void {
    const { from, at, tables } = parsed(message);
    if (from === this.instance) return;
    const changed = Array.isArray(tables)
      ? tables.flatMap((name) => this.registry.find(String(name)) ?? [])
      : this.registry.all();
    // A message that was held up must still count as news to clients that connected in the meantime.
    this.record(changed, Math.max(Number(at) || 0, Date.now()));
  }

  private record(changed: readonly RegisteredTable[], at: number): void {
    for (const { declaration, table } of changed) {
      table.source.forgetCounts?.();
      this.log.record(declaration.name, at);
    }
  }
}

function parsed(message: string | undefined): Record<string, unknown> {
  try {
    const value: unknown = JSON.parse(message ?? '');
    return isDictionary(value) ? value : {};
  } catch {
    return {};
  }
}
