// Tells `{ ...entity }` from an object that only looks the same, such as a spread of the same row found again.
import type { TrackedRow } from './tracked-row.js';

/**
 * A mark is a property whose key is a symbol of that row's own, which spreading copies and JSON leaves out. Its value
 * is `undefined`, so that `toEqual` passes over it too.
 */
export class SpreadMarks {
  private readonly rows = new WeakMap<symbol, TrackedRow>();
  /** These references are weak, so that a long import does not hold every row. */
  private readonly loaded: WeakRef<TrackedRow>[] = [];
  private isMarking = false;

  add(row: TrackedRow): void {
    this.loaded.push(new WeakRef(row));
    if (this.isMarking) this.mark(row);
  }

  /** Only code that has the transaction's manager can save a copy, so nothing is marked until that is handed out. */
  start(): void {
    if (!this.isMarking) for (const row of this.loaded) this.mark(row.deref());
    this.isMarking = true;
  }

  /** The app may keep an entity after the write. */
  end(): void {
    for (const row of this.isMarking ? this.loaded : []) {
      const entity = row.deref()?.entity ?? {};
      for (const mark of this.marksOn(entity)) Reflect.deleteProperty(entity, mark);
    }
    this.isMarking = false;
  }

  /** The rows that were spread into this object, in that order. */
  originalsOf(copy: object): TrackedRow[] {
    return this.marksOn(copy).map((mark) => this.rows.get(mark)!);
  }

  private marksOn(entity: object): symbol[] {
    return Object.getOwnPropertySymbols(entity).filter((mark) => this.rows.has(mark));
  }

  private mark(row: TrackedRow | undefined): void {
    if (!row) return;
    const mark = Symbol('loaded by nestjs-datatables');
    this.rows.set(mark, row);
    Reflect.set(row.entity, mark, undefined);
  }
}
