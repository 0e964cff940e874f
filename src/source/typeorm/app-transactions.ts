// Tells whether the running code is inside a transaction that the app has begun on SQLite's one connection.
import { AsyncLocalStorage } from 'node:async_hooks';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import type { EntityManager } from 'typeorm';
import { around } from '../../support/typeorm-internals.js';

const REQUEST_START = 'http.server.request.start';

/** These end the transaction that they begin, so their caller is never inside it. */
const SELF_CONTAINED = ['transaction', 'save', 'remove', 'softRemove', 'recover'];

interface AppTransaction {
  depth: number;
}

interface Place {
  readonly transaction?: AppTransaction;
  /** An interceptor may begin a transaction in a helper, whose asynchronous context its caller does not inherit. */
  readonly request?: { transaction?: AppTransaction };
  readonly isSelfContained?: boolean;
}

export class AppTransactions {
  private readonly place = new AsyncLocalStorage<Place>();
  private readonly open = new Set<AppTransaction>();
  private readonly enterRequest = (): void => this.place.enterWith({ request: {} });

  constructor(
    manager: EntityManager,
    private readonly isInTransaction: () => boolean,
  ) {
    for (const name of SELF_CONTAINED)
      around(manager, name, (plain, ...given) =>
        this.place.run({ ...this.place.getStore(), isSelfContained: true }, plain, ...given),
      );
  }

  followRequests(): void {
    subscribe(REQUEST_START, this.enterRequest);
  }

  close(): void {
    unsubscribe(REQUEST_START, this.enterRequest);
    this.place.disable();
  }

  /** Gives a test of whether the caller's transaction is still open. */
  ofCaller(): () => boolean {
    const transaction = this.current();
    return () => transaction !== undefined && this.open.has(transaction);
  }

  /** Marks the caller at once. The function that it gives runs the statement that begins the transaction. */
  entering(begin: () => Promise<unknown>): () => Promise<unknown> {
    const transaction = this.current() ?? { depth: 0 };
    const place = this.place.getStore();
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

  private current(): AppTransaction | undefined {
    const { transaction, request } = this.place.getStore() ?? {};
    return [transaction, request?.transaction].find((one) => one && this.open.has(one));
  }
}
