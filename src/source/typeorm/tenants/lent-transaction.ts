// Finds out how a transaction of the app's ends, from the statements that the app sends.
import type { QueryRunner } from 'typeorm';
import { log } from '../../../support/log.js';
import { around, type Method } from '../../../support/typeorm-internals.js';
import type { Dialect, DriverError } from '../dialects/dialect.js';

/** Hears whether a write was committed. Nobody waits for it, and its failure is only logged. */
export type EndListener = (isCommitted: boolean) => unknown;

const SAVEPOINT = /^\s*(SAVEPOINT|RELEASE|ROLLBACK(?:\s+\w+)?\s+TO)\s+(?:SAVEPOINT\s+)?["`]?([^\s"`;]+)/i;
const ROLLBACK = /^\s*ROLLBACK\b/i;
const COMMIT = /^\s*COMMIT\b/i;

export function tell(listener: EndListener, isCommitted: boolean): void {
  (async () => await listener(isCommitted))().catch((error: unknown) => {
    log.error(`The work that follows a transaction has failed: ${String(error)}`);
  });
}

export class LentTransaction {
  /** This is set once the transaction has ended. */
  isCommitted?: boolean;
  /** Holds our listeners between the names of the app's savepoints, in the order of their coming. */
  private readonly history: (EndListener | string)[] = [];
  /** The database has given the transaction up. It still answers a `COMMIT` without an error. */
  private isLost = false;
  private refusal?: Error;

  constructor(private readonly dialect: Dialect) {}

  checkOpen(): void {
    if (this.refusal) throw this.refusal;
    if (this.isCommitted !== undefined)
      throw new Error('The app has ended the transaction that managerFor gave to this request.');
  }

  afterEnd(listener: EndListener): void {
    if (this.isCommitted === undefined) this.history.push(listener);
    else tell(listener, this.isCommitted);
  }

  /** A statement of ours has cost the whole transaction. The app must not go on as if its earlier work were still there. */
  doom(cause: unknown): void {
    this.refusal = new Error("The database has rolled this whole transaction back, during a table's work.", { cause });
  }

  async observe(plain: Method, text: string, rest: unknown[]): Promise<unknown> {
    if (this.refusal && !ROLLBACK.test(text)) throw this.refusal;
    const [, verb, savepoint] = SAVEPOINT.exec(text) ?? [];
    try {
      const result = await plain(text, ...rest);
      if (verb) this.noteSavepoint(verb.toUpperCase(), savepoint!.toLowerCase());
      else if (COMMIT.test(text)) this.end(!this.isLost);
      return result;
    } catch (error) {
      const { driverError } = error as { driverError?: DriverError };
      // SQLite refuses to commit a transaction that it has given up.
      if (driverError && !this.dialect.singleConnection)
        this.isLost ||= await this.dialect.endsTransaction(driverError, plain as never);
      throw error;
    } finally {
      if (!verb && ROLLBACK.test(text)) this.end(false);
    }
  }

  /** A savepoint that is not in the history is older than all of it. */
  private noteSavepoint(verb: string, name: string): void {
    const { history } = this;
    if (verb === 'SAVEPOINT') return void history.push(name);
    const place = history.lastIndexOf(name);
    const inside = history.splice(place + 1).filter((entry) => typeof entry !== 'string');
    if (verb === 'RELEASE') {
      if (place >= 0) history.pop();
      history.push(...inside);
    } else {
      this.isLost = false;
      for (const listener of inside) tell(listener, false);
    }
  }

  private end(isCommitted: boolean): void {
    this.isCommitted = isCommitted;
    for (const entry of this.history.splice(0)) if (typeof entry !== 'string') tell(entry, isCommitted);
  }
}

/** Follows one runner of the app's, which may have one transaction after another. */
export class TransactionWatch {
  private latest?: LentTransaction;

  constructor(
    private readonly runner: QueryRunner,
    private readonly dialect: Dialect,
  ) {
    around(
      runner,
      'query',
      (plain, text, ...rest) => this.open()?.observe(plain, String(text), rest) ?? plain(text, ...rest),
    );
  }

  current(): LentTransaction | undefined {
    if (!this.runner.isTransactionActive) return undefined;
    return (this.latest = this.open() ?? new LentTransaction(this.dialect));
  }

  private open(): LentTransaction | undefined {
    return this.latest?.isCommitted === undefined ? this.latest : undefined;
  }
}
