import { isDictionary } from '../support/objects.js';
import { NO_CURRENCY, type Summarized } from '../wire/totals.js';
import type { CellValue } from '../wire/values.js';

/** A total in only one currency is sent as a plain amount, with that currency beside it. */
export function totalsAnswer(totals: Record<string, CellValue>): Summarized & { summary: Record<string, CellValue> } {
  const summary = { ...totals };
  const summaryCurrencies: Record<string, string> = {};
  for (const [key, total] of Object.entries(totals)) {
    const [only, other] = isDictionary(total) ? Object.entries(total) : [];
    if (!only || other) continue;
    summary[key] = only[1];
    if (only[0] !== NO_CURRENCY) summaryCurrencies[key] = only[0];
  }
  return Object.keys(summaryCurrencies).length > 0 ? { summary, summaryCurrencies } : { summary };
}
