import type { TrackedRow } from './tracked-row.js';

/** The order in which TypeORM announces rows: the given ones, then what each cascades to, depth first. */
export function inCascadeOrder(
  roots: readonly TrackedRow[],
  cascadesTo: ReadonlyMap<TrackedRow, readonly TrackedRow[]>,
): Set<TrackedRow> {
  const ordered = new Set(roots);
  const visit = (holder: TrackedRow): void => {
    for (const row of cascadesTo.get(holder) ?? []) if (!ordered.has(row) && ordered.add(row)) visit(row);
  };
  roots.forEach(visit);
  return ordered;
}
