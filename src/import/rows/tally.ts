import { readable } from '../../support/errors.js';
import { type FieldErrors, type Message, phrase, type Phrasebook } from '../../support/message.js';
import type { ImportChange, ImportError } from '../../wire/import.js';

/** Errors that are about no one cell stand under this key. */
export const WHOLE_ROW = '';

const MOST_ERRORS = 1000;
/** One answer lists about this many changed cells. */
const MOST_CHANGED_CELLS = 10_000;

export type Effect = 'created' | 'updated' | 'unchanged';

/** Counts what has become of the rows so far, in bounded memory. */
export class Tally {
  readonly counts = {
    created: 0,
    updated: 0,
    unchanged: 0,
    failed: 0,
    conflicts: 0,
    doubtfulRows: 0,
    updatedWithoutBaseline: 0,
  };
  readonly errors: ImportError[] = [];
  readonly changes: ImportChange[] = [];
  /** Only one warning is kept for each subject. */
  readonly warnings = new Map<string, Message>();
  /** This is the first row whose change found no room in the list. */
  moreChangesFrom?: number;
  private changedCells = 0;

  /** Without `changesFrom`, no change is listed. */
  constructor(
    private readonly language?: Phrasebook,
    private readonly changesFrom = Infinity,
  ) {}

  fail(row: number, errors: FieldErrors): void {
    this.counts.failed++;
    for (const [key, messages] of Object.entries(errors)) {
      if (this.errors.length < MOST_ERRORS) {
        this.errors.push({
          row,
          column: key === WHOLE_ROW ? null : key,
          message: readable(messages.map((message) => phrase(message, this.language)).join(' ')),
        });
      }
    }
  }

  pass(row: number, effect: Effect, describe: () => ImportChange): void {
    this.counts[effect]++;
    if (effect === 'unchanged' || row < this.changesFrom) return;
    if (this.changedCells >= MOST_CHANGED_CELLS) return void (this.moreChangesFrom ??= row);
    const change = describe();
    this.changes.push(change);
    this.changedCells += change.values.length || 1;
  }

  warn(subject: string, message: Message): void {
    if (!this.warnings.has(subject)) this.warnings.set(subject, message);
  }
}
