// Each click, with SQL by someone who knows the data and has the same indexes.
import { createHash } from 'node:crypto';
import type { Engine } from '../engines.js';

export interface Click {
  readonly name: string;
  readonly path: string;
  /** Gives the same ids, in a column `id`. */
  readonly byHand: (run: Run) => Promise<Found[]>;
}

export type Found = { id: number };
export type Run = <Row = Found>(sql: string) => Promise<Row[]>;

const hashOf = (number: number): string => createHash('md5').update(String(number)).digest('hex');
export const referenceOf = (order: number): string => `R${hashOf(order).slice(0, 9).toUpperCase()}`;
export const customerWord = (customer: number): string => hashOf(customer).slice(0, 8);

export const listPath = (query: Record<string, string | number>): string =>
  `${'tenant' in query ? 'tenant' : 'orders'}?${new URLSearchParams({ _counts: 'later', ...query } as Record<string, string>)}`;

const NEWEST = 'o."placedAt" DESC, o.id DESC';
const CUSTOMER = 'JOIN customer c ON c.id = o."customerId"';

/** On PostgreSQL, what the trigram index of each searched column holds. */
export async function indexedTexts({ name }: Engine, run: Run): Promise<Record<string, string>> {
  if (name === 'mariadb') return {};
  const indexes = await run<{ owner: string; text: string }>(
    "SELECT indrelid::regclass::text AS owner, pg_get_expr(indexprs, indrelid) AS text FROM pg_index WHERE pg_get_expr(indexprs, indrelid) ~ 'regexp_replace.*translate'",
  );
  const of = (table: string, column: string): string =>
    indexes.find(({ owner, text }) => owner === table && text.includes(column))!.text;
  return { name: of('customer', 'name'), reference: of('orders', 'reference') };
}

export function monthIn(orders: number): { typed: string; where: string } {
  const [month, next] = orders >= 5_000_000 ? ['2021-03', '2021-04'] : ['2020-01', '2020-02'];
  return { typed: month, where: `"placedAt" >= '${month}-01' AND "placedAt" < '${next}-01'` };
}

export function clicksFor({ name: engine, like }: Engine, orders: number, indexed: Record<string, string>): Click[] {
  const first =
    (where: string, order = NEWEST, from = '', offset = 0) =>
    (run: Run) =>
      run(`SELECT o.id FROM orders o ${from} WHERE ${where} ORDER BY ${order} LIMIT 25 OFFSET ${offset}`);
  const holds = (column: string, word: string): string =>
    engine === 'mariadb' ? `${column} LIKE '%${word}%'` : `${indexed[column]} LIKE '%${word.toLowerCase()}%'`;
  const idList = (rows: Found[]): string => rows.map(({ id }) => id).join() || 'NULL';
  const among = async (run: Run, where: string, found: Found[]) =>
    first(`${where} AND o.id IN (${idList(found)})`, `o.id - o.id, ${NEWEST}`)(run);
  const rare = (where: string, word: string) => async (run: Run) => {
    const customers = idList(await run(`SELECT id FROM customer WHERE ${holds('name', word)}`));
    const reference = engine === 'mariadb' ? `reference LIKE '${word}%'` : holds('reference', word);
    return among(
      run,
      where,
      await run(
        `SELECT id FROM orders WHERE ${reference} UNION SELECT id FROM orders WHERE "customerId" IN (${customers})`,
      ),
    );
  };
  const common = (where: string, word = 'martin') =>
    first(`${where} AND (SELECT c.name ${like} '%${word}%' FROM customer c WHERE c.id = o."customerId")`);
  const byCustomer = (where: string) =>
    first(
      where,
      'c.name, o.id',
      `JOIN (SELECT id, name FROM customer ORDER BY name LIMIT 26) c ON c.id = o."customerId"`,
    );
  const byCountry = (where: string) => async (run: Run) => {
    const customers = await run(
      'SELECT id FROM customer WHERE "countryId" = (SELECT id FROM country ORDER BY name LIMIT 1)',
    );
    return first(`${where} AND o."customerId" IN (${idList(customers)})`, 'o.id')(run);
  };

  const [reference, customer] = [referenceOf(Math.floor(orders * 0.4711)), customerWord(471)];
  const click = (name: string, query: Record<string, string | number>, byHand: Click['byHand']): Click => ({
    name,
    path: listPath(query),
    byHand,
  });
  const ofTenant = (size: string, tenant: number): Click[] => {
    const where = `o."tenantId" = ${tenant}`;
    // The large tenant has the even orders, and so the odd customers.
    const [typed, surname] = tenant === 1 ? ['muller', 'Müller'] : ['garcia', 'García'];
    return [
      click(`${size} tenant: open`, { tenant }, first(where)),
      click(`${size} tenant: sort by total`, { tenant, sort: 'total.desc' }, first(where, 'o.total DESC, o.id DESC')),
      click(
        `${size} tenant: sort by customer`,
        { tenant, sort: 'customer.asc' },
        tenant === 1 ? byCustomer(where) : first(where, 'c.name, o.id', CUSTOMER),
      ),
      click(
        `${size} tenant: sort by country`,
        { tenant, sort: 'country.asc' },
        first(
          where,
          'k.name, o.id',
          `${CUSTOMER} JOIN (SELECT id, name FROM country ORDER BY name LIMIT 10) k ON k.id = c."countryId"`,
        ),
      ),
      click(
        `${size} tenant: a common word`,
        { tenant, search: typed },
        first(`${where} AND (SELECT c.name LIKE '${surname}%' FROM customer c WHERE c.id = o."customerId")`),
      ),
      click(`${size} tenant: one customer`, { tenant, search: customer }, rare(where, customer)),
      click(`${size} tenant: no match`, { tenant, search: 'zzzqqq' }, rare(where, 'zzzqqq')),
    ];
  };
  const month = monthIn(orders);
  return [
    click('open', {}, first('TRUE')),
    click('next page', { page: 2 }, first('TRUE', NEWEST, '', 25)),
    ...['reference', 'status', 'total', 'placedAt'].map((column) =>
      click(`sort by ${column}`, { sort: `${column}.asc` }, first('TRUE', `o."${column}", o.id`)),
    ),
    click('sort by customer', { sort: 'customer.asc' }, byCustomer('TRUE')),
    click('sort by country', { sort: 'country.asc' }, byCountry('TRUE')),
    click('a common status', { 'filter[status]': 'done' }, first("status = 'done'")),
    click('a rare status', { 'filter[status]': 'void' }, first("status = 'void'")),
    click(
      'a status, sorted by total',
      { 'filter[status]': 'draft', sort: 'total.desc' },
      first("status = 'draft'", 'o.total DESC, o.id DESC'),
    ),
    click('one month', { 'filter[placedAt]': month.typed }, first(month.where)),
    click('one customer', { 'filter[customer.id]': 471 }, first('"customerId" = 471')),
    click('search: a common word', { search: 'martin' }, common('TRUE')),
    click('search: one reference', { search: reference }, rare('TRUE', reference)),
    click('search: one customer', { search: customer }, rare('TRUE', customer)),
    click('search: two words', { search: `dubois ${customer}` }, rare('TRUE', customer)),
    click('search: two words in two columns', { search: 'smith shipped' }, common("status = 'shipped'", 'smith')),
    click('search: no match', { search: 'zzzqqq' }, rare('TRUE', 'zzzqqq')),
    {
      name: 'customer picker',
      path: 'orders/options/customer',
      byHand: (run) => run('SELECT id FROM customer ORDER BY name, id LIMIT 25'),
    },
    {
      name: 'customer picker, searched',
      path: `orders/options/customer?search=${customer}`,
      byHand: (run) => run(`SELECT id FROM customer WHERE ${holds('name', customer)} ORDER BY name, id LIMIT 25`),
    },
    {
      name: 'edit form',
      path: 'orders/rows/4711/edit-form',
      byHand: (run) => run(`SELECT o.* FROM orders o ${CUSTOMER} WHERE o.id = 4711`),
    },
    ...ofTenant('large', 1),
    ...ofTenant('small', 7),
  ];
}
