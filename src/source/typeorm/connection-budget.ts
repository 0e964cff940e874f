// How much of the app's connection pool the module may hold, and for what.
import type { Patience } from './patience.js';

/** `search` is a slow read on the primary, as a picker's; `row` is a read by key, as a form's. */
export type Lane = 'list' | 'count' | 'search' | 'row' | 'write';

interface Allowance {
  free: number;
  readonly lanes: readonly Lane[];
}

interface Waiter {
  readonly lane: Lane;
  readonly admit: () => void;
}

export class ConnectionBudget {
  /** The most writes at once. */
  readonly writers: number;
  private readonly allowances: Allowance[];
  private readonly waiting = new Set<Waiter>();

  constructor(poolSize: number) {
    const all = poolSize - Math.ceil(poolSize / 5);
    const half = Math.floor(poolSize / 2);
    const allow = (size: number, ...lanes: Lane[]): Allowance => ({ free: Math.max(1, size), lanes });
    this.writers = Math.max(1, half);
    this.allowances = [
      // The rest is the app's, and that of hooks that need a second connection.
      allow(all, 'list', 'count', 'search', 'row', 'write'),
      allow(all - 1, 'list', 'count', 'search'),
      allow(half, 'list', 'count'),
      allow(Math.floor(half * 0.6), 'count'),
      allow(Math.floor(half / 2), 'search'),
      allow(half, 'write'),
    ];
  }

  /** Resolves, in the order of asking, to the function that gives the place back. */
  take(lane: Lane, signal: Patience): Promise<() => void> {
    const release = (): void => {
      this.change(lane, 1);
      for (const waiter of this.waiting) if (this.hasRoom(waiter.lane)) waiter.admit();
    };
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        this.waiting.delete(waiter);
        reject(signal.reason!);
      };
      const admit = (): void => {
        this.waiting.delete(waiter);
        signal.removeEventListener('abort', leave);
        this.change(lane, -1);
        resolve(release);
      };
      const waiter = { lane, admit };
      if (this.hasRoom(lane)) return admit();
      this.waiting.add(waiter);
      signal.addEventListener('abort', leave);
    });
  }

  private hasRoom(lane: Lane): boolean {
    return this.allowances.every(({ free, lanes }) => free > 0 || !lanes.includes(lane));
  }

  private change(lane: Lane, by: number): void {
    for (const allowance of this.allowances) if (allowance.lanes.includes(lane)) allowance.free += by;
  }
}
