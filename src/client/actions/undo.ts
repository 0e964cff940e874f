import { announceSave, type Screen } from '../screen.js';
import { asOutcome } from '../server/answers.js';

/** Takes back a soft delete, of one row or with the `ids` of several. */
export async function undoDelete(screen: Screen, url: string, ids?: readonly string[]): Promise<void> {
  try {
    const { row } = await screen.server.json(asOutcome, url, { method: 'POST', body: ids && { ids } });
    announceSave(screen, row, { message: screen.texts.restored });
  } catch (error) {
    screen.notices.problem(error);
  }
}
