import type { Call } from '../../operations/call.js';
import { log } from '../../support/log.js';

/** Logs one line for a slow request. It holds no SQL and no values, since those may be personal data. */
export async function loggingIfSlow<Result>(
  { table, timings }: Call,
  route: string,
  work: () => Promise<Result>,
): Promise<Result> {
  const start = performance.now();
  try {
    return await work();
  } finally {
    const ms = performance.now() - start;
    if (ms > table.slowRequestMs) {
      const steps = new Map<string, number[]>();
      for (const timing of timings) steps.set(timing.step, [...(steps.get(timing.step) ?? []), timing.ms]);
      const written = [...steps].map(([step, times]) => {
        const total = Math.round(times.reduce((sum, time) => sum + time));
        return `${step} ${total} ms${times.length > 1 ? ` in ${times.length} statements` : ''}`;
      });
      log.warn(`Slow request: ${table.name} ${route} took ${Math.round(ms)} ms (${written.join(', ') || 'no SQL'}).`);
    }
  }
}
