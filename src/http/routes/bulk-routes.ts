import { openBulkAction } from '../../operations/bulk.js';
import { withProgress } from './progress.js';
import type { Route } from './route.js';
import { departureOf } from './streaming.js';

export const runBulkAction: Route['run'] = async (call, { action }, exchange) => {
  const bulk = await openBulkAction(call, action);
  if (!call.parsed.wantsProgress()) return bulk.run();
  return withProgress(exchange, bulk.total, async (onProgress) => {
    const result = await bulk.run({ signal: departureOf(exchange.response), onProgress });
    if (!call.parsed.wantsPreview()) exchange.announce();
    return result;
  });
};
