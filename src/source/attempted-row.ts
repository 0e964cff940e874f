// An engine's refusal seldom says enough, so the row that was being saved travels with the error.

export interface AttemptedRow {
  readonly entity: object;
  /** A new row has no id yet. */
  readonly id?: string;
}

const attempts = new WeakMap<object, AttemptedRow>();

export function noteAttempt(error: unknown, row: AttemptedRow): void {
  if (typeof error === 'object' && error !== null) attempts.set(error, row);
}

export function attemptBehind(error: object): AttemptedRow | undefined {
  return attempts.get(error);
}
