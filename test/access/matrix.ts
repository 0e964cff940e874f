import type { EntityManager } from 'typeorm';
import { Doc } from './documents.js';

export const CALLERS = ['owner', 'stranger', 'reader', 'anonymous'];
export const READ = [200, 200, 200, 401];
export const EDIT = [200, 404, 403, 401];
const DELETE = [204, 404, 403, 401];
const change = { title: 'changed' };

/** Each route, with the status for each of the callers, and the body to send. */
export const MATRIX: Record<string, [statuses: number[], body?: object | string]> = {
  'GET docs': [READ],
  'POST docs': [READ, {}],
  'GET docs/counts': [READ],
  'POST docs/counts': [READ, {}],
  'GET docs/groups/:column': [READ],
  'POST docs/groups/:column': [READ, {}],
  'GET docs/all': [READ],
  'GET docs/config': [READ],
  'GET docs/options/:column': [READ],
  'GET docs/page': [READ],
  'GET docs/plain': [READ],
  'GET docs/export': [READ],
  'POST docs/export': [READ, {}],
  'GET docs/events': [READ],
  'GET assets/:file': [[200, 200, 200, 200]],
  'POST docs/bulk/:action': [EDIT, { ids: [':id'] }],
  'POST docs/bulk/edit': [EDIT, { ids: [':id'], values: change }],
  'POST docs/bulk/restore': [EDIT, { ids: [':id'] }],
  'POST docs/bulk/purge': [EDIT, { ids: [':id'] }],
  'GET docs/bulk/:action/form': [READ],
  'GET docs/rows/:id/actions/:action/form': [EDIT],
  'POST docs/rows/:id/restore': [EDIT],
  'DELETE docs/rows/:id/purge': [DELETE],
  'GET docs/rows/:id': [[200, 404, 200, 401]],
  'DELETE docs/rows/:id': [DELETE],
  'GET docs/rows/:id/edit-form': [EDIT],
  'POST docs/rows/:id/edit-form': [EDIT, change],
  'PATCH docs/rows/:id': [EDIT, change],
  'GET docs/create-form': [[200, 200, 403, 401]],
  'POST docs/create-form': [[201, 403, 403, 401], { tenant: 'a', title: 'new' }],
  'POST docs/rows/:id/actions/:action': [EDIT],
  'POST docs/import': [[200, 422, 403, 401], 'tenant,title\na,new'],
  'GET docs/import/template': [[200, 200, 403, 401]],
  'DELETE ajax/delete': [DELETE],
  'GET ajax/edit-form': [EDIT],
  'POST ajax/edit-form': [EDIT, change],
};

export function request(origin: string, route: string, id: number, headers: Record<string, string>, more = '') {
  const [method, pattern] = route.split(' ') as [string, string];
  const path = pattern
    .replace(':id', String(id))
    .replace(':column', 'folder')
    .replace(':action', 'lock')
    .replace(':file', 'icon.svg');
  const query = path.startsWith('ajax') ? `?entity=Doc&id=${id}` : more.includes('_once') ? '?' : '?_once=1';
  const given = MATRIX[route]![1];
  const body = typeof given === 'string' ? given : JSON.stringify(given)?.replace(':id', String(id));
  const type = body ? { 'content-type': body === given ? 'text/csv' : 'application/json' } : undefined;
  return fetch(`${origin}/datatables/${path}${query}${more}`, { method, body, headers: { ...type, ...headers } });
}

/** Sends the route as each caller, for the owner's document. `manager` reaches that document past the app. */
export async function checkRoute(
  origin: string,
  route: string,
  id: number,
  manager: EntityManager,
  { statuses = MATRIX[route]![0], keptFromReader = /salary|987,?654/i } = {},
) {
  const stored = () => manager.find(Doc, { withDeleted: true, order: { id: 'ASC' } });
  if (/restore|purge/.test(route)) await manager.softDelete(Doc, id);
  const before = await stored();
  const writes = !route.startsWith('GET') && !/^POST docs(\/counts|\/export|\/groups.*)?$/.test(route);
  if (writes)
    expect((await request(origin, route, id, { 'x-user': 'owner', 'sec-fetch-site': 'cross-site' })).status).toBe(403);
  // The owner goes last, since only the owner may change anything.
  for (const caller of [...CALLERS].reverse()) {
    expect(await stored()).toEqual(before);
    const response = await request(origin, route, id, { 'x-user': caller });
    const text = await response.text();
    expect([caller, response.status]).toEqual([caller, statuses[CALLERS.indexOf(caller)]]);
    if (caller !== 'owner') expect(text).not.toMatch(caller === 'reader' ? keptFromReader : /private-|987,?654/);
  }
  expect(JSON.stringify(await stored()) !== JSON.stringify(before)).toBe(writes);
}
