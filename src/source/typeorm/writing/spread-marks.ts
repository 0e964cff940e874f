// Tells `{ ...entity }` from an object that only looks the same, such as a spread of the same row found again.
import type { TrackedRow } from './tracked-row.js';
import { WeakList } from './weak-list.js';

/**
 * A mark is a property whose key is a symbol of that row's own, which spreading copies and JSON leaves out. Its value
 * is `undefined`, so that `toEqual` passes over it too.
 */
export class SpreadMarks {
  private readonly rows = new WeakMap<symbol, TrackedRow>();
  private readonly loaded = new WeakList<TrackedRow>();
  private isMarking = false;

  add(row: TrackedRow): void {
    this.loaded.add(row);
    if (this.isMarking) this.mark(row);
  }

  /** Only code that has the transaction's manager can save a copy, so nothing is marked until that is handed out. */
  start(): void {
    if (!this.isMarking) for (const row of this.loaded.items()) this.mark(row);
    this.isMarking = true;
  }

  /** The app may keep an entity after the write. */
  end(): void {
    for (const { entity } of this.isMarking ? this.loaded.items() : []) {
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

  private mark(row: TrackedRow): void {
    const mark = Symbol('loaded by nestjs-datatables');
    this.rows.set(mark, row);
    Reflect.set(row.entity, mark, undefined);
  }
}
