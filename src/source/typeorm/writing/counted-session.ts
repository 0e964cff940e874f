import type { EntityManager } from 'typeorm';
import type { Session } from '../session.js';

/** The session of a write. One connection runs one statement at a time, so ours wait for each other. */
export class CountedSession implements Session {
  uses = 0;
  private last: Promise<unknown> = Promise.resolve();

  constructor(private readonly manager: EntityManager) {}

  use<Result>(work: (manager: EntityManager) => Promise<Result>): Promise<Result> {
    const result = this.last.then(() => (this.uses++, work(this.manager)));
    this.last = result.catch(() => undefined);
    return result;
  }
}
