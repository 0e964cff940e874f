// Applies `readableIf` and `writableIf` to every row as it leaves its source, so that no later step has a hidden cell.
import type { DataTableContext } from '../declare/context.js';
import type { Column } from '../definition/definition.js';
import { rowRuleOf } from '../definition/row-rules.js';
import {
  type EntityReader,
  type Reader,
  readsEntities,
  type Selection,
  type SourceRow,
  type Verdict,
  type Writer,
} from '../source/source.js';

/** A value that cannot be read cannot be written either. */
export async function verdictOn(
  entity: object,
  columns: readonly Column[],
  context: DataTableContext,
): Promise<Verdict> {
  const [hidden, locked] = [new Set<string>(), new Set<string>()];
  for (const { key, options } of columns) {
    if (options.readableIf && !(await options.readableIf(entity, context))) hidden.add(key);
    if (hidden.has(key) || (options.writableIf && !(await options.writableIf(entity, context)))) locked.add(key);
  }
  return { hidden, locked };
}

/** Gives an object that is the same but for these members. */
function overriding<Target extends object>(target: Target, members: Partial<Target>): Target {
  return new Proxy(target, {
    get(_, name): unknown {
      const member: unknown = Reflect.get(Object.hasOwn(members, name) ? members : target, name);
      return typeof member === 'function' ? member.bind(target) : member;
    },
  });
}

/** Names the methods that take a selection, so that the compiler asks for the rules to be applied to a new one. */
type ReadsRows<Source> = {
  [Name in keyof Source]: Source[Name] extends (...given: infer Given) => unknown
    ? [Extract<Given[number], Selection>] extends [never]
      ? never
      : Name
    : never;
}[keyof Source];

type RowMethods<Source> = Pick<Source, ReadsRows<Source>>;

class RowRules {
  constructor(
    private readonly columns: readonly Column[],
    private readonly context: DataTableContext,
  ) {}

  reader(reader: Reader): Reader {
    const reading: RowMethods<Reader> = {
      page: async (query, selection) => {
        const page = await reader.page(query, this.widened(selection));
        return { ...page, rows: await this.judged(page.rows) };
      },
      rows: async (query, selection) => this.judged(await reader.rows(query, this.widened(selection))),
      everything: async (query, selection, signal) => {
        const all = await reader.everything(query, this.widened(selection), signal);
        return { ...all, batches: this.judgedBatches(all.batches) };
      },
    };
    if (!readsEntities(reader)) return overriding(reader, reading);
    const rows: RowMethods<EntityReader> = {
      ...reading,
      find: async (id, selection) => (await this.judged([await reader.find(id, this.widened(selection))]))[0],
    };
    return overriding(reader, {
      ...rows,
      within: async (condition) => this.reader(await reader.within(condition)) as EntityReader,
      write: (plan, work) => reader.write(plan, (writer) => work(this.writer(writer))),
    });
  }

  private writer(writer: Writer): Writer {
    const rows: RowMethods<Writer> = {
      lock: async (ids, selection) => this.judged(await writer.lock(ids, this.widened(selection))),
      find: async (ids, selection) => this.judged(await writer.find(ids, this.widened(selection))),
      reread: async (id, selection) => (await this.judged([await writer.reread(id, this.widened(selection))]))[0],
    };
    return overriding(writer, rows);
  }

  private widened(selection: Selection): Selection {
    return selection.columns.some(({ options }) => options.readableIf) ? { ...selection, entities: true } : selection;
  }

  private async judged<Rows extends readonly (SourceRow | undefined)[]>(rows: Rows): Promise<Rows> {
    for (const row of rows) {
      if (!row?.entity) continue;
      row.verdict = await verdictOn(row.entity, this.columns, this.context);
      for (const { key, currency } of this.columns) {
        if (!row.verdict.hidden.has(key)) continue;
        row.values[key] = null;
        if (currency) row.values[currency.key] = null;
        if (row.lines?.[key]) row.lines[key] = [];
      }
    }
    return rows;
  }

  private async *judgedBatches(batches: AsyncIterable<SourceRow[]>): AsyncGenerator<SourceRow[]> {
    for await (const batch of batches) yield await this.judged(batch);
  }
}

/** `columns` are those that exist for the caller. */
export function withRowRules(reader: Reader, columns: readonly Column[], context: DataTableContext): Reader {
  const ruled = columns.filter(rowRuleOf);
  return ruled.length > 0 ? new RowRules(ruled, context).reader(reader) : reader;
}
