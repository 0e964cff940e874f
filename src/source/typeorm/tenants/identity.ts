// Tells tenants apart, by names that are the same on every instance of the app.
import { randomUUID } from 'node:crypto';
import type { DataSource, EntityManager } from 'typeorm';
import { type Dictionary, remembering } from '../../../support/objects.js';
import { reversibly } from '../../../support/patches.js';
import { around } from '../../../support/typeorm-internals.js';
import type { Connections } from '../connections.js';
import { type Caller, Database, type MemoryNames } from '../database.js';
import { countKey } from '../reading/count-memory.js';

export interface Identity extends MemoryNames {
  /** Callers with the same name hear of each other's writes. */
  readonly tenant: string;
}

const digest = (...parts: unknown[]): string => countKey('', parts);

export const namedTenant = (key: string | number): string => digest(String(key));

function withoutPassword(url: unknown): unknown {
  return typeof url === 'string' ? url.replace(/^(\w+:\/\/[^:/@]*):.*@/, '$1@') : url;
}

/** Names the tables that a data source reaches, and who it reaches them as. A new data source for them has the same name. */
export const addressOf = remembering(({ options }: DataSource): string => {
  const { replication, extra } = options as { replication?: { master: object }; extra?: object };
  const given: Dictionary = { ...options, ...replication?.master, ...extra };
  const file = options.type === 'sqljs' ? given.location : given.database;
  if (/sql(js|ite)/.test(options.type) && (!file || file === ':memory:')) return digest(randomUUID());
  const parts = ['host', 'port', 'socketPath', 'username', 'user', 'schema', 'entityPrefix', 'options'];
  return digest(file, withoutPassword(given.connectionString ?? given.url), ...parts.map((name) => given[name]));
});

interface SessionFacts {
  readonly schema?: string;
  readonly role?: string;
  readonly hasPolicies?: boolean;
  /** Lists what `prepareTransaction` has sent. */
  readonly statements: unknown[];
}

async function askSession(connections: Connections, caller: Caller, signal?: AbortSignal): Promise<SessionFacts> {
  const { describeSession } = connections.dialect;
  const statements: unknown[] = [];
  if (!describeSession && !caller.prepare) return { statements };
  const recorded = async (manager: EntityManager): Promise<void> => {
    const runner = manager.queryRunner!;
    const stop = reversibly([runner], () =>
      around(runner, 'query', (plain, ...given) => (statements.push(given.slice(0, 2)), plain(...given))),
    );
    try {
      await caller.prepare!(manager);
    } finally {
      stop();
    }
  };
  const [row] = await new Database(connections, { ...caller, prepare: caller.prepare && recorded })
    .session({ lane: 'row', queueTimeoutMs: caller.queueTimeoutMs, signal })
    .use((manager) => (describeSession ? manager.query<Dictionary[]>(describeSession) : Promise.resolve([])));
  return { ...row, statements };
}

/** Every connection of a pool starts alike, so one answer serves all who take theirs from it. */
const pooledSessions = new WeakMap<Connections, SessionFacts>();

/** `key` is what `tenantKey` gave. */
export async function identify(
  connections: Connections,
  caller: Caller,
  key: string | number | undefined,
  signal?: AbortSignal,
): Promise<Identity> {
  const isPlain = !caller.loan && !caller.prepare;
  const facts = (isPlain && pooledSessions.get(connections)) || (await askSession(connections, caller, signal));
  if (isPlain) pooledSessions.set(connections, facts);
  const { schema, role, hasPolicies, statements } = facts;
  const named = key === undefined || key === null ? undefined : namedTenant(key);
  const tenant = named ?? digest(addressOf(connections.dataSource), schema, role, statements);
  // The app may have told its policies of the tenant in a way that we have not seen.
  const isUnknown = caller.loan && hasPolicies && !named && statements.length === 0;
  return {
    tenant,
    named,
    catalog: isUnknown ? undefined : isPlain ? '' : digest(tenant, schema, role),
    counts: digest(tenant, schema, role, statements),
  };
}
