import type { Batches, Page, SourceRow } from '../source.js';

/** Walks a source that can only be asked for windows. It may give fewer rows than it is asked for. */
export async function inPages(read: (offset: number) => Promise<Page>): Promise<Batches> {
  const first = await read(0);
  async function* batches(): AsyncGenerator<SourceRow[]> {
    let offset = 0;
    for (let { rows } = first; rows.length > 0; { rows } = await read(offset)) {
      yield rows;
      offset += rows.length;
      if (offset >= first.filtered) return;
    }
  }
  return { count: first.filtered, batches: batches() };
}
