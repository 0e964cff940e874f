export const PAGE_SIZE = 25;

export interface Scenario {
  readonly name: string;
  readonly page: number;
  readonly status?: string;
  readonly search?: string;
  readonly byCustomer?: boolean;
  readonly withItems?: boolean;
}

/** What every contender must agree on before it is timed. */
export interface Answer {
  readonly filtered: number;
  readonly rows: unknown[][];
}

export type Contender = (scenario: Scenario) => Promise<Answer>;

export function scenariosFor(orders: number): Scenario[] {
  const pages = Math.ceil(orders / PAGE_SIZE);
  return [
    { name: 'first page', page: 1 },
    { name: 'middle page', page: Math.ceil(pages / 2) },
    { name: 'last page', page: pages },
    { name: 'status filter', page: 1, status: 'paid' },
    { name: 'search', page: 1, search: 'beca' },
    { name: 'sort by customer', page: 1, byCustomer: true },
    { name: 'page with items', page: 1, withItems: true },
  ];
}
