import type { EntityManager } from 'typeorm';
import type { Lane } from './connection-budget.js';

export interface Terms {
  readonly lane: Lane;
  /** The longest wait for a connection. */
  readonly queueTimeoutMs: number;
  /** The database stops any of our statements that runs longer. */
  readonly timeoutMs?: number;
  /** On SQLite it runs inside whatever transaction is open, because that one may be waiting for the answer. */
  readonly skipsQueue?: boolean;
  /** Nobody wants the answer any more. */
  readonly signal?: AbortSignal;
}

/** A session runs statements, on a pooled connection, or inside a transaction. */
export interface Session {
  /** The terms are absent inside a transaction. */
  readonly terms?: Terms;
  use<Result>(work: (manager: EntityManager) => Promise<Result>): Promise<Result>;
}
