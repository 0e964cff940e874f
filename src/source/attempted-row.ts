// An engine's refusal seldom says enough, so the row that was being saved travels with the error.

/** Says where a line stood in its parent's form. */
export interface LinePlace {
  /** This is the key of the parent's column. */
  readonly key: string;
  readonly path: string;
}

export interface AttemptedRow {
  readonly entity: object;
  /** A new row has no id yet. */
  readonly id?: string;
  /** The row is a line of the one that was being saved. */
  readonly line?: LinePlace;
}

const attempts = new WeakMap<object, AttemptedRow>();

/** The first note stands, since it was made nearest to the statement. */
export function noteAttempt(error: unknown, row: AttemptedRow): void {
  if (typeof error === 'object' && error !== null && !attempts.has(error)) attempts.set(error, row);
}

export function attemptBehind(error: object): AttemptedRow | undefined {
  return attempts.get(error);
}
