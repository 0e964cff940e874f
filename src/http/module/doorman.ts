import { Inject, Injectable } from '@nestjs/common';
import { ApplicationConfig } from '@nestjs/core';
import type { DataTableRequest } from '../../declare/context.js';
import { refusalIn } from '../../support/errors.js';
import { log } from '../../support/log.js';
import { askGuards, type Verdict } from '../guards/ask-guards.js';
import { type StandIns, standInsFor } from '../guards/stand-ins.js';
import { giveOwnContext } from '../nest-internals.js';
import { ROUTES } from '../routes/routes.js';
import { SiteMap } from './site-map.js';
import type { RegisteredTable } from './table-registry.js';

/** A visitor is the caller of a real request, who may go on to other tables. */
export interface Visitor {
  readonly request: DataTableRequest;
  readonly response: unknown;
}

export type Admission = Verdict & StandIns;

/** Finds out whether a table's guards would admit a visitor. */
@Injectable()
export class Doorman {
  private readonly warnedOf = new Set<RegisteredTable>();

  constructor(
    @Inject(SiteMap) private readonly siteMap: SiteMap,
    @Inject(ApplicationConfig) private readonly config: ApplicationConfig,
  ) {}

  /** Imitates a request to a route. That is out of reach if its path has a parameter which the real request lacks. */
  imitate(
    { request, response }: Visitor,
    table: RegisteredTable,
    routeName: string,
    query: string,
  ): StandIns & { isReachable: boolean } {
    const { method, path: ending } = ROUTES.find(({ name }) => name === routeName)!;
    const pattern = this.siteMap.addressOf(table) + (ending && `/${ending}`);
    const known = (request.params ?? {}) as Record<string, string>;
    const names = [...pattern.matchAll(/:(\w+)/g)].map(([, name]) => name!);
    const params = Object.fromEntries(names.map((name) => [name, known[name]!]));
    const path = pattern.replace(/:(\w+)/g, (_, name: string) => encodeURIComponent(params[name] ?? ''));
    const standIns = standInsFor(request, response, { method, path, pattern, params, query });
    giveOwnContext(standIns.request, table.controller);
    return { ...standIns, isReachable: names.every((name) => known[name]) };
  }

  async ask(visitor: Visitor, table: RegisteredTable, routeName: string, query: string): Promise<Admission> {
    const standIns = this.imitate(visitor, table, routeName, query);
    if (!standIns.isReachable) return { ...standIns, isAdmitted: false };
    const verdict = await askGuards(table.controller, routeName, this.config, standIns);
    if (verdict.error !== undefined && !refusalIn(verdict.error)) this.warnOfFailure(table, verdict.error);
    return { ...standIns, ...verdict };
  }

  private warnOfFailure(table: RegisteredTable, error: unknown): void {
    if (this.warnedOf.has(table)) return;
    this.warnedOf.add(table);
    const cause = error instanceof Error ? error.message : typeof error;
    log.warn(`${table.tableClass.name} was left out of a menu or a link, because a guard failed: ${cause}`);
  }
}
