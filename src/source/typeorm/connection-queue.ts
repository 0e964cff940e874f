// Who may use SQLite's one connection next: this module, which has it alone, or the app.
import { setImmediate } from 'node:timers';

interface Waiter {
  readonly isOurs: boolean;
  /** It belongs to the app's open transaction, which may be waiting for it. */
  readonly belongs: () => boolean;
  readonly admit: () => void;
}

export class ConnectionQueue {
  private readonly waiting = new Set<Waiter>();
  private holder?: { readonly isInsideAppTransaction: boolean };
  /** How long our latest holder may keep the app waiting without running a statement. */
  private patienceMs = 1000;
  private lastActive = 0;
  private appStatements = 0;
  private isScheduled = false;

  constructor(private readonly isInTransaction: () => boolean) {}

  /** Resolves to the function that gives the connection back. */
  take(signal: AbortSignal, patienceMs: number, belongs: () => boolean): Promise<() => void> {
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        this.waiting.delete(waiter);
        this.schedule();
        reject(signal.reason as Error);
      };
      const admit = (): void => {
        signal.removeEventListener('abort', leave);
        this.holder = { isInsideAppTransaction: belongs() && this.isInTransaction() };
        this.patienceMs = patienceMs;
        this.noteActivity();
        resolve(() => {
          this.holder = undefined;
          this.schedule();
        });
      };
      const waiter = { isOurs: true, belongs, admit };
      signal.addEventListener('abort', leave);
      this.waiting.add(waiter);
      this.schedule();
    });
  }

  noteActivity(): void {
    this.lastActive = performance.now();
  }

  /** Runs the app's `work` as soon as we do not hold the connection, which is usually at once. */
  whenFree<Result>(work: () => Promise<Result>, beginsTransaction = false): Promise<Result> {
    // Or an app that begins one transaction after another would never leave us a turn.
    const givesWay = beginsTransaction && [...this.waiting].some(({ isOurs }) => isOurs) && !this.isInTransaction();
    return this.holder || givesWay ? this.waitAsApp().then(work) : work();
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

  private waitAsApp(): Promise<void> {
    const belongs = this.holder?.isInsideAppTransaction ?? false;
    return new Promise((resolve, reject) => {
      // The hook that holds the connection may itself be waiting for this statement.
      const giveUp = (): void => {
        if (this.holder && performance.now() - this.lastActive < this.patienceMs) return void timer.refresh();
        this.waiting.delete(waiter);
        if (!this.holder) return resolve();
        reject(
          new Error(
            `SQLite's one connection is busy: a hook of a table has held it for ${this.patienceMs} ms (queueTimeoutMs) without a statement. If the hook waits for this query, run the query through context.manager.`,
          ),
        );
      };
      const timer = setTimeout(giveUp, this.patienceMs);
      const admit = (): void => {
        clearTimeout(timer);
        resolve();
      };
      const waiter = { isOurs: false, belongs: () => belongs, admit };
      this.waiting.add(waiter);
    });
  }

  /**
   * One waiter for each turn of the event loop. The drivers answer at once, so a `save` then ends before the next one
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
    if (this.isInTransaction()) return [...this.waiting].find(({ belongs }) => belongs());
    const [first] = this.waiting;
    return this.appStatements === 0 ? first : undefined;
  }
}
