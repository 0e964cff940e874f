// Tells whether the running code is inside a transaction that the app has begun on SQLite's one connection.
import { AsyncLocalStorage } from 'node:async_hooks';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import type { Socket } from 'node:net';
import type { EntityManager } from 'typeorm';
import { around } from '../../support/typeorm-internals.js';
import type { Claim } from './connection-queue.js';

const REQUEST_START = 'http.server.request.start';
const CLIENT_SOCKET = 'net.client.socket';

/** These end the transaction that they begin, so their caller is never inside it. */
const SELF_CONTAINED = ['transaction', 'save', 'remove', 'softRemove', 'recover'];

interface AppTransaction {
  depth: number;
  readonly beganInRequest?: boolean;
  readonly isSelfContained?: boolean;
  /** A request that this process sent to itself has already run inside it. */
  wrapsTest?: boolean;
}

/** Says what the running code is inside of. */
interface Place {
  readonly transaction?: AppTransaction;
  /** An interceptor may begin a transaction in a helper, whose asynchronous context its caller does not inherit. */
  readonly request?: { readonly socket: Socket; transaction?: AppTransaction };
  readonly isSelfContained?: boolean;
}

export class AppTransactions {
  private readonly place = new AsyncLocalStorage<Place>();
  private readonly open = new Set<AppTransaction>();
  /** The connections that this process has opened, each with the transaction that its opener was in. */
  private readonly clientSockets = new Map<Socket, AppTransaction | undefined>();
  private readonly enterRequest = (message: unknown): void =>
    this.place.enterWith({ request: { socket: (message as { socket: Socket }).socket } });
  private readonly noteClientSocket = (message: unknown): void => {
    const { socket } = message as { socket: Socket };
    this.clientSockets.set(socket, this.current());
    socket.once('close', () => this.clientSockets.delete(socket));
  };

  constructor(private readonly isInTransaction: () => boolean) {}

  follow(manager: EntityManager): void {
    for (const name of SELF_CONTAINED)
      around(manager, name, (plain, ...given) =>
        this.place.run({ ...this.place.getStore(), isSelfContained: true }, plain, ...given),
      );
    // A test may begin its transaction before it starts the app.
    if (this.isInTransaction()) this.open.add({ depth: 1 });
    subscribe(REQUEST_START, this.enterRequest);
    subscribe(CLIENT_SOCKET, this.noteClientSocket);
  }

  close(): void {
    unsubscribe(REQUEST_START, this.enterRequest);
    unsubscribe(CLIENT_SOCKET, this.noteClientSocket);
    this.place.disable();
  }

  hasCallerInside(): boolean {
    return this.current() !== undefined;
  }

  /** The caller may use its own transaction at once, and a test's transaction after it has waited for its end in vain. */
  claimOfCaller(): Claim {
    const own = this.current();
    if (own) return () => this.open.has(own);
    const ofTest = this.transactionOfTest();
    return (hasWaitedLong) => ofTest !== undefined && this.open.has(ofTest) && (ofTest.wrapsTest ||= hasWaitedLong);
  }

  /** Marks the caller at once. The function that it gives runs the statement that begins the transaction. */
  entering(begin: () => Promise<unknown>): () => Promise<unknown> {
    const place = this.place.getStore();
    const transaction = this.current() ?? {
      depth: 0,
      beganInRequest: place?.request !== undefined,
      isSelfContained: place?.isSelfContained,
    };
    if (place?.request && !place.isSelfContained) place.request.transaction = transaction;
    this.place.enterWith({ ...place, transaction });
    return () => {
      // Nothing tells us of a transaction that was ended as text, or by other code than began it.
      if (!this.isInTransaction()) {
        this.open.clear();
        transaction.depth = 0;
      }
      this.open.add(transaction);
      transaction.depth++;
      return begin();
    };
  }

  leave(): void {
    const transaction = this.current();
    if (transaction && --transaction.depth === 0) this.open.delete(transaction);
  }

  /**
   * An end-to-end test begins a transaction outside any request, and then sends requests to its own process.
   * A user's request comes from another process, so a background job's rollback never takes a user's write with it.
   */
  private transactionOfTest(): AppTransaction | undefined {
    const served = this.place.getStore()?.request?.socket;
    const [transaction] = this.open;
    if (!transaction || transaction.beganInRequest) return undefined;
    // Fastify's `inject` uses no socket. Jest and Vitest set this variable.
    if (!served) return process.env.NODE_ENV === 'test' && !transaction.isSelfContained ? transaction : undefined;
    const client = [...this.clientSockets.keys()].find(
      ({ localPort, remotePort }) => localPort && localPort === served.remotePort && remotePort === served.localPort,
    );
    // A transaction with a callback can be waiting only for a request that the callback has sent.
    const mayAwaitIt = client && (!transaction.isSelfContained || this.clientSockets.get(client) === transaction);
    return mayAwaitIt ? transaction : undefined;
  }

  private current(): AppTransaction | undefined {
    const { transaction, request } = this.place.getStore() ?? {};
    return [transaction, request?.transaction].find((one) => one && this.open.has(one));
  }
}
