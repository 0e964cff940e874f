import type { EntityManager } from 'typeorm';

/** Anything but a manager fails the request, since another could reach another tenant's rows. */
export function checkedManager(table: string, manager: EntityManager | null | undefined): EntityManager {
  const fail = (problem: string): never => {
    throw new Error(`Table "${table}": managerFor gave ${problem}.`);
  };
  if (!manager) return fail('no manager for this request. To refuse a caller, throw an HttpException or use a guard');
  if (!manager.connection || typeof manager.getRepository !== 'function')
    return fail('something other than an EntityManager. Of a data source or a query runner, give its "manager"');
  return manager.connection.isInitialized ? manager : fail('the manager of a data source that is not initialized');
}
