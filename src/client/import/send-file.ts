import type { ImportResult } from '../../wire/import.js';
import type { Screen } from '../screen.js';
import { sendWithProgress } from '../server/progress.js';
import type { RequestOptions } from '../server/server.js';

/** Sends a file to import, and reports the progress. Errors in its rows are part of the result. */
export function sendFile(
  screen: Screen,
  options: RequestOptions,
  onProgress: (done: number, total: number) => void,
): Promise<ImportResult> {
  const { config, texts } = screen;
  return sendWithProgress(screen, config.import!.url, { ...options, onProgress, whenBroken: texts.importBroken });
}
