// Runs a route's own guards for a request that nobody has made, to learn whether they would admit its caller.
import { AsyncResource } from 'node:async_hooks';
import type { CanActivate, ExecutionContext } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import { guardsOf, type Wrapper } from '../nest-internals.js';
import type { StandIns } from './stand-ins.js';

export interface Verdict {
  readonly isAdmitted: boolean;
  /** A guard has refused by throwing this. */
  readonly error?: unknown;
}

interface Subscribable {
  subscribe(observer: { next(value: unknown): void; error(error: unknown): void; complete(): void }): unknown;
}

/** As in Nest, an observable's last value counts. */
function lastValueOf(result: unknown): unknown {
  if (typeof (result as Partial<Subscribable> | undefined)?.subscribe !== 'function') return result;
  return new Promise((resolve, error) => {
    let last: unknown;
    (result as Subscribable).subscribe({ next: (value) => (last = value), error, complete: () => resolve(last) });
  });
}

/** A rate limit says nothing of who may enter, and each page would use up the allowance of every table. */
function isRateLimit(guard: object | null): boolean {
  if (!guard) return false;
  return guard.constructor?.name === 'ThrottlerGuard' || isRateLimit(Object.getPrototypeOf(guard) as object | null);
}

function executionContext({ metatype }: Wrapper, handler: unknown, { request, response }: StandIns): ExecutionContext {
  const next = (): void => {};
  const given = [request, response, next];
  const http = { getRequest: () => request, getResponse: () => response, getNext: () => next };
  return {
    getType: () => 'http',
    getClass: () => metatype,
    getHandler: () => handler,
    getArgs: () => given,
    getArgByIndex: (index: number) => given[index],
    switchToHttp: () => http,
    switchToRpc: () => ({ getData: () => request, getContext: () => response }),
    switchToWs: () => ({ getClient: () => request, getData: () => response, getPattern: () => '' }),
  } as ExecutionContext;
}

async function allAdmit(guards: readonly CanActivate[], context: ExecutionContext): Promise<boolean> {
  for (const guard of guards) {
    if (!isRateLimit(guard) && !(await lastValueOf(await guard.canActivate(context)))) return false;
  }
  return true;
}

export async function askGuards(
  controller: Wrapper,
  routeName: string,
  config: ApplicationConfig,
  standIns: StandIns,
): Promise<Verdict> {
  const handler: unknown = Reflect.get(controller.metatype!.prototype as object, routeName);
  if (!handler) return { isAdmitted: false };
  try {
    const guards = await guardsOf(controller, config, standIns.request);
    const context = executionContext(controller, handler, standIns);
    // In a scope of its own, a store that a guard enters does not outlast the question.
    const asking = new AsyncResource('datatables-guards').runInAsyncScope(() => allAdmit(guards, context));
    // A guard that sends the caller to a sign-in page may never return.
    return { isAdmitted: await Promise.race([standIns.answered.then(() => false), asking]) };
  } catch (error) {
    return { isAdmitted: false, error };
  }
}
