import { readable } from '../../support/errors.js';
import { type FieldErrors, type Message, phrase, type Phrasebook } from '../../support/message.js';
import type { ImportChange, ImportError } from '../../wire/import.js';
import { WHOLE_ROW } from './locator.js';

const MOST_ERRORS = 1000;
const MOST_CHANGES = 50;

export type Effect = 'created' | 'updated' | 'unchanged';

/** Counts what has become of the rows so far, in bounded memory. */
export class Tally {
  readonly counts = { created: 0, updated: 0, unchanged: 0, failed: 0 };
  readonly errors: ImportError[] = [];
  readonly changes: ImportChange[] = [];
  /** Only one warning is kept for each subject. */
  readonly warnings = new Map<string, Message>();

  constructor(private readonly language?: Phrasebook) {}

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

  pass(effect: Effect, describe: () => ImportChange): void {
    if (this.counts[effect]++ < MOST_CHANGES && effect !== 'unchanged') this.changes.push(describe());
  }

  warn(subject: string, message: Message): void {
    if (!this.warnings.has(subject)) this.warnings.set(subject, message);
  }
}
