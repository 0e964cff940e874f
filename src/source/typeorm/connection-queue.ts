// Who may use SQLite's one connection next: this module, which has it alone, or the app.
import { setImmediate } from 'node:timers';
import type { Patience } from './patience.js';

/** After this time, or half of `queueTimeoutMs`, we suspect that the one who has the connection waits for the waiter. */
const SUSPICION_MS = 1000;

const suspicionMs = (patienceMs: number): number => Math.min(SUSPICION_MS, patienceMs / 2);

/** Says whether a waiter may run inside the app's open transaction, which may depend on how long it has waited. */
export type Claim = (hasWaitedLong: boolean) => boolean;

interface Waiter {
  readonly isOurs: boolean;
  readonly mayJoinAppTransaction: () => boolean;
  readonly admit: () => void;
}

export class ConnectionQueue {
  private readonly waiting = new Set<Waiter>();
  private holder?: { readonly isInsideAppTransaction: boolean; letsAppRead?: boolean };
  /** Our latest holder may keep the app waiting this long without running a statement. */
  private patienceMs = 1000;
  private lastActive = 0;
  private appStatements = 0;
  private isScheduled = false;

  constructor(private readonly isInTransaction: () => boolean) {}

  /** Resolves to the function that gives the connection back. */
  take(signal: Patience, patienceMs: number, claim: Claim): Promise<() => void> {
    return new Promise((resolve, reject) => {
      let hasWaitedLong = false;
      const timer = setTimeout(() => {
        hasWaitedLong = true;
        this.schedule();
      }, suspicionMs(patienceMs));
      const leave = (): void => {
        clearTimeout(timer);
        this.waiting.delete(waiter);
        this.schedule();
        reject(signal.reason!);
      };
      const admit = (): void => {
        clearTimeout(timer);
        signal.removeEventListener('abort', leave);
        this.holder = { isInsideAppTransaction: this.isInTransaction() && claim(hasWaitedLong) };
        this.patienceMs = patienceMs;
        this.noteActivity();
        resolve(() => {
          this.holder = undefined;
          this.schedule();
        });
      };
      const waiter = { isOurs: true, mayJoinAppTransaction: () => claim(hasWaitedLong), admit };
      signal.addEventListener('abort', leave);
      this.waiting.add(waiter);
      this.schedule();
    });
  }

  noteActivity(): void {
    this.lastActive = performance.now();
  }

  /** Runs the app's `work` as soon as we do not hold the connection, which is usually at once. */
  whenFree<Result>(work: () => Promise<Result>, kind: 'read' | 'write' | 'begin'): Promise<Result> {
    if (kind === 'read' && this.holder?.letsAppRead) return work();
    // An app that begins one transaction after another would otherwise never leave us a turn.
    const givesWay = kind === 'begin' && [...this.waiting].some(({ isOurs }) => isOurs) && !this.isInTransaction();
    return this.holder || givesWay ? this.waitAsApp(kind === 'read').then(work) : work();
  }

  /** We do not take the connection while a statement of the app's is on its way. */
  async track<Result>(statement: () => Promise<Result>): Promise<Result> {
    this.appStatements++;
    try {
      return await statement();
    } finally {
      this.appStatements--;
      this.schedule();
    }
  }

  /** The hook that holds the connection may be waiting for this very statement. If it stays idle, a read runs and a write fails. */
  private waitAsApp(isRead: boolean): Promise<void> {
    const isInsideAppTransaction = this.holder?.isInsideAppTransaction ?? false;
    const limitMs = (): number => (isRead ? suspicionMs(this.patienceMs) : this.patienceMs);
    return new Promise((resolve, reject) => {
      const stopWaiting = (): void => {
        const leftMs = this.lastActive + limitMs() - performance.now();
        if (this.holder && leftMs > 0) return void (timer = setTimeout(stopWaiting, leftMs));
        this.waiting.delete(waiter);
        // The hook of an import would otherwise wait again for each row.
        if (this.holder && isRead) this.holder.letsAppRead = true;
        if (!this.holder || isRead) return resolve();
        reject(
          new Error(
            `SQLite's one connection is busy: a hook of a table has held it for ${this.patienceMs} ms (queueTimeoutMs) without a statement. If the hook waits for this query, run the query through context.manager.`,
          ),
        );
      };
      let timer = setTimeout(stopWaiting, limitMs());
      const admit = (): void => {
        clearTimeout(timer);
        resolve();
      };
      const waiter = { isOurs: false, mayJoinAppTransaction: () => isInsideAppTransaction, admit };
      this.waiting.add(waiter);
    });
  }

  /**
   * Admits one waiter in each turn of the event loop. The drivers answer at once, so a `save` then ends before the next one
   * starts, as if they had come in separate requests. Two that were let go together would share a transaction.
   */
  private schedule(): void {
    if (this.isScheduled || this.holder || this.waiting.size === 0) return;
    this.isScheduled = true;
    setImmediate(() => {
      this.isScheduled = false;
      const next = this.next();
      if (!next) return;
      this.waiting.delete(next);
      next.admit();
      this.schedule();
    });
  }

  private next(): Waiter | undefined {
    if (this.isInTransaction()) return [...this.waiting].find(({ mayJoinAppTransaction }) => mayJoinAppTransaction());
    const [first] = this.waiting;
    return this.appStatements === 0 ? first : undefined;
  }
}
