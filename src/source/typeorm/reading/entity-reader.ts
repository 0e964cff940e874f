import type { Column } from '../../../definition/definition.js';
import type { Lookup } from '../../../definition/resolve-reactions.js';
import type { Condition, DataTableQuery } from '../../../query/query.js';
import { instantiate } from '../../../support/typeorm-internals.js';
import type { CellValue, Option } from '../../../wire/values.js';
import type {
  Batches,
  Counts,
  CountsQuery,
  EntityReader,
  FormReader,
  Group,
  GroupsQuery,
  Matching,
  OffersQuery,
  OptionsQuery,
  Page,
  PageQuery,
  Selection,
  SourceRow,
} from '../../source.js';
import { type Access, inLane } from '../access.js';
import { explainRead, failureOf } from '../failures.js';
import { Matches } from '../planning/matches.js';
import { keysInOrder } from '../planning/sort-plan.js';
import { allOf, ROOT } from '../sql/sql.js';
import { lineAccess } from './line-access.js';
import { loadEverything } from './load-everything.js';
import { loadGroups } from './load-groups.js';
import { loadDistinct, loadHolders, loadOffered } from './load-options.js';
import { loadCounts, loadPage } from './load-page.js';
import { findRow, loadLookup, loadRows } from './load-rows.js';

export class TypeormReader implements Omit<EntityReader, 'write' | 'within' | 'loadRelations'> {
  constructor(
    protected readonly access: Access,
    protected readonly scoped: boolean,
  ) {}

  page(query: PageQuery, selection: Selection): Promise<Page> {
    return this.reading(() => loadPage(this.access, query, selection));
  }

  counts(query: CountsQuery): Promise<Counts> {
    return this.reading(() => loadCounts(this.access, query));
  }

  rows(query: DataTableQuery, selection: Selection): Promise<SourceRow[]> {
    const { access } = this;
    return this.reading(async () => {
      const keys = await (await Matches.of(access, query.where)).keys(query);
      return loadRows(
        access,
        keys.map(({ id }) => id),
        selection,
      );
    });
  }

  everything(query: Matching, selection: Selection, signal: AbortSignal): Promise<Batches> {
    return this.reading(() => loadEverything(this.access, query, selection, signal));
  }

  matchingIds(condition: Condition, except: readonly string[], limit: number): Promise<string[]> {
    const access = inLane(this.access, 'search');
    return this.reading(async () => {
      const where = allOf([
        await (await Matches.of(access, condition)).all(),
        `NOT (${access.key.among(ROOT, except)})`,
      ]);
      const keys = await keysInOrder(access, { where, order: [], offset: 0, limit });
      return keys.map(({ id }) => id);
    });
  }

  distinct(column: Column, query: OptionsQuery): Promise<Option[]> {
    return this.reading(() => loadDistinct(this.access, column, query));
  }

  offered(column: Column, query: OffersQuery): Promise<Option[]> {
    return this.reading(() => loadOffered(inLane(this.access, 'search'), column, this.scoped, query));
  }

  lookUp(lookup: Lookup, ids: readonly string[]): Promise<ReadonlyMap<string, CellValue>> {
    return this.reading(() => loadLookup(inLane(this.access, 'search'), lookup, ids));
  }

  holders(column: Column, ids: readonly string[]): Promise<ReadonlyMap<string, string | null>> {
    return this.reading(() => loadHolders(inLane(this.access, 'search'), column, ids));
  }

  linesOf(column: Column): FormReader {
    return new TypeormReader(lineAccess(this.access, column), this.scoped);
  }

  groups(column: Column, query: GroupsQuery): Promise<Group[]> {
    const access = inLane(this.access, 'count');
    return this.reading(async () =>
      loadGroups(access, await (await Matches.of(access, query.where)).all(), column, query),
    );
  }

  async find(id: string, selection: Selection): Promise<SourceRow | undefined> {
    try {
      return await findRow(inLane(this.access, 'row'), id, selection);
    } catch (error) {
      if (failureOf(this.access, error) === 'bad-value') return undefined;
      throw error;
    }
  }

  blankEntity(): object {
    return instantiate(this.access.schema.metadata);
  }

  protected async reading<Result>(read: () => Promise<Result>): Promise<Result> {
    try {
      return await read();
    } catch (error) {
      throw explainRead(this.access, error);
    }
  }
}
