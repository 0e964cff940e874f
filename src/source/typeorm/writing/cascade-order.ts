import type { TrackedRow } from './tracked-row.js';

/** TypeORM sends events for the given rows first, and then for what each cascades to, depth first. */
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
