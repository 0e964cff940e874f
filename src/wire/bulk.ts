import type { ErrorResponse } from './list.js';

/** `POST /bulk/:action` answers with this. */
export interface BulkResult {
  count: number;
  /** After an edit, this counts the rows that did not have these values already. */
  changed?: number;
  /** After a delete that the caller could take back, these are the rows to restore. */
  ids?: readonly string[];
}

/**
 * This is one line of the answer to `_progress=1`. The last has the result, or the error that rolled the action back.
 * A request that is refused before any row is locked gets an ordinary error instead.
 */
export type BulkProgress = { done: number; total: number } | { result: BulkResult } | Omit<ErrorResponse, 'error'>;
