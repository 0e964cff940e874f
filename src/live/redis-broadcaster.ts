import type { Redis } from 'ioredis';
import type { DataTableBroadcaster } from '../declare/broadcaster.js';
import { DeclarationError } from '../support/errors.js';
import { log } from '../support/log.js';

// Past this many unsent messages, one "anything may have changed" says as much.
const MOST_UNSENT = 100;
const ANYTHING = '';

/**
 * A bundler passes over a missing package only if it is named right inside a `try`. In the CommonJS build, the compiler
 * moves `import()` into a callback. The cast makes it hide the name there, and `require` then names it for the bundler.
 */
async function loadRedis(): Promise<typeof Redis> {
  type Package = { Redis: typeof Redis };
  try {
    // eslint-disable-next-line @typescript-eslint/no-unnecessary-type-assertion
    return ((await import('ioredis' as string)) as Package).Redis;
  } catch (cause) {
    try {
      // eslint-disable-next-line @typescript-eslint/no-require-imports
      return (require('ioredis') as Package).Redis;
    } catch {
      throw new DeclarationError('RedisBroadcaster needs the ioredis package. Run: npm install ioredis', { cause });
    }
  }
}

/** Shares changes between instances through Redis pub/sub. Requests never wait for Redis, nor fail with it. */
export class RedisBroadcaster implements DataTableBroadcaster {
  private connections: Redis[] = [];
  private unsent: string[] = [];
  private down = false;

  /**
   * @param connection A `redis://` URL, or ioredis options.
   * @param channel Apps that share a Redis server need one each.
   */
  constructor(
    private readonly connection: string | object,
    private readonly channel = 'nestjs-datatables',
  ) {}

  async subscribe(receive: (message?: string) => void): Promise<void> {
    const Client = await loadRedis();
    const options = {
      enableOfflineQueue: false,
      autoResubscribe: false,
      // No command is sent before `ready`, so nothing else would open the connection.
      lazyConnect: false,
      retryStrategy: (tries: number) => Math.min(tries * 100, 2000),
    };
    const connect = (): Redis => {
      const client =
        typeof this.connection === 'string'
          ? new Client(this.connection, options)
          : new Client({ ...this.connection, ...options });
      return client.on('error', (error: Error) => this.report(error));
    };
    const [publisher, subscriber] = (this.connections = [connect(), connect()]) as [Redis, Redis];

    publisher.on('ready', () => this.unsent.splice(0).forEach((message) => this.publish(message)));
    subscriber.on('message', (_channel: string, message: string) =>
      receive(message === ANYTHING ? undefined : message),
    );
    subscriber.on('ready', () => {
      this.down = false;
      subscriber.subscribe(this.channel).then(
        () => receive(),
        (error: Error) => this.report(error),
      );
    });
  }

  publish(message: string): void {
    this.connections[0]?.publish(this.channel, message).catch(() => {
      this.unsent = this.unsent.length < MOST_UNSENT ? [...this.unsent, message] : [ANYTHING];
    });
  }

  close(): void {
    for (const connection of this.connections.splice(0)) connection.disconnect();
  }

  private report(error: Error): void {
    if (!this.down) log.warn(`Redis is out of reach, so other instances' changes arrive later: ${error.message}`);
    this.down = true;
  }
}
