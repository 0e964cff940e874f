// The app and a request take turns on the app's connection, so that a rollback of ours undoes nothing of the app's.
import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout as pause } from 'node:timers/promises';
import type { QueryRunner } from 'typeorm';
import { around, type Method } from '../../../support/typeorm-internals.js';
import { ConnectionBudget } from '../connection-budget.js';
import { queueing, unlessAborted } from '../queueing.js';
import type { Terms } from '../session.js';
import { onlyReads, RUNNER_CALLS, type RunnerCall, send } from '../sqlite-write.js';
import type { StandIn } from './stand-in.js';

/** After this time, we suspect that a hook is waiting for the app's read. */
const SUSPICION_MS = 1000;

interface Turn {
  readonly connection: BorrowedConnection;
  readonly runner: QueryRunner;
  readonly patienceMs: number;
  readonly ended: Promise<void>;
  state: 'open' | 'done' | 'failed';
}

/** Lists the turns that the running code began in, the innermost first. */
const turns = new AsyncLocalStorage<readonly Turn[]>();

function keptWaiting({ patienceMs }: Turn): Error {
  return new Error(
    `A table has held this connection for ${patienceMs} ms (queueTimeoutMs). If its hook waits for this query, run the query through context.manager.`,
  );
}

export class BorrowedConnection {
  private readonly queue = new ConnectionBudget(1);
  private readonly appCalls = new Set<Promise<unknown>>();
  private current?: Turn;

  constructor(private readonly lender: QueryRunner) {
    for (const call of RUNNER_CALLS) around(lender, call, (plain, ...given) => this.routeAppCall(call, plain, given));
  }

  /** Gives the runner of the open turn, if the running code is inside it. */
  runnerOfCaller(): QueryRunner | undefined {
    const turn = this.turnOfCaller();
    return turn?.state === 'open' ? turn.runner : undefined;
  }

  async use<Result>(terms: Terms, standIn: StandIn, work: () => Promise<Result>): Promise<Result> {
    let end!: () => void;
    const ended = new Promise<void>((resolve) => (end = resolve));
    const turn: Turn = {
      connection: this,
      runner: standIn.runner,
      patienceMs: terms.queueTimeoutMs,
      ended,
      state: 'open',
    };
    try {
      await queueing(terms, async (patience) => {
        void ended.then(await this.queue.take('row', patience));
        while (this.appCalls.size > 0) await unlessAborted(Promise.allSettled(this.appCalls), patience);
        this.current = turn;
      });
      const outer = (turns.getStore() ?? []).filter(({ state }) => state === 'open');
      const result = await turns.run([turn, ...outer], () => standIn.during(this.lender, work));
      turn.state = 'done';
      return result;
    } finally {
      if (turn.state === 'open') turn.state = 'failed';
      if (this.current === turn) this.current = undefined;
      end();
    }
  }

  private turnOfCaller(): Turn | undefined {
    return turns.getStore()?.find(({ connection }) => connection === this);
  }

  /** A service that a hook calls is a part of the write. What a failed hook has left running stays so, and cannot write. */
  private routeAppCall(call: RunnerCall, plain: Method, given: unknown[]): Promise<unknown> {
    const own = this.turnOfCaller();
    return own && own.state !== 'done' ? send(own.runner, call, given) : this.afterOurTurn(call, plain, given);
  }

  /** A hook may be waiting for this very call. So in the end a read joins the turn, and a write fails. */
  private async afterOurTurn(call: RunnerCall, plain: Method, given: unknown[]): Promise<unknown> {
    const isRead = call === 'query' && onlyReads(given[0]);
    const endsTransaction = call === 'commitTransaction' || call === 'rollbackTransaction';
    for (let turn; (turn = this.current);) {
      const limits = endsTransaction ? [] : [pause(isRead ? SUSPICION_MS : turn.patienceMs, 0, { ref: false })];
      await Promise.race([turn.ended, ...limits]);
      if (this.current !== turn) continue;
      if (isRead) return send(turn.runner, call, given);
      throw keptWaiting(turn);
    }
    const sent = plain(...given);
    this.appCalls.add(sent);
    return sent.finally(() => this.appCalls.delete(sent));
  }
}
