import { FilterOperator, paginate, PaginationType } from 'nestjs-paginate';
import type { DataSource } from 'typeorm';
import { Order } from './entities.js';
import { type Answer, PAGE_SIZE, type Scenario } from './scenarios.js';

/** nestjs-paginate with limit and offset, except where a to-many join needs take and skip to be correct. */
export async function askPeer(dataSource: DataSource, scenario: Scenario, optimizedCount: boolean): Promise<Answer> {
  const { page, status, search, byCustomer, withItems } = scenario;
  const sortBy: [string, string][] = byCustomer
    ? [
        ['customer.name', 'ASC'],
        ['id', 'ASC'],
      ]
    : [
        ['placedAt', 'DESC'],
        ['id', 'DESC'],
      ];
  const { data, meta } = await paginate(
    { path: '/orders', page, limit: PAGE_SIZE, search, sortBy, filter: status ? { status: `$eq:${status}` } : {} },
    dataSource.getRepository(Order),
    {
      optimizedCount,
      paginationType: withItems ? PaginationType.TAKE_AND_SKIP : PaginationType.LIMIT_AND_OFFSET,
      relations: { customer: { country: true }, ...(withItems && { items: true }) },
      sortableColumns: ['id', 'placedAt', 'customer.name'],
      searchableColumns: ['reference', 'customer.name', 'customer.country.name'],
      filterableColumns: { status: [FilterOperator.EQ] },
      relativePath: true,
    },
  );
  const rows = data.map(({ id, reference, status, total, placedAt, customer, items }) => [
    ...[id, reference, status, total, placedAt.toISOString(), customer.name, customer.country.name],
    withItems ? items.toSorted((a, b) => a.id - b.id).map(({ name }) => name) : undefined,
  ]);
  return { filtered: meta.totalItems!, rows };
}
