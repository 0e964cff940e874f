const FIRST_SWEEP = 4096;

/** A list that does not keep its items alive, so that a long write does not hold every row. */
export class WeakList<Item extends object> {
  private references: WeakRef<Item>[] = [];
  private sweepAt = FIRST_SWEEP;

  add(item: Item): void {
    if (this.references.push(new WeakRef(item)) < this.sweepAt) return;
    this.references = this.references.filter((reference) => reference.deref());
    this.sweepAt = Math.max(FIRST_SWEEP, 2 * this.references.length);
  }

  items(): Item[] {
    return this.references.flatMap((reference) => reference.deref() ?? []);
  }

  clear(): void {
    this.references = [];
  }
}
