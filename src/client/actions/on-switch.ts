import type { DataTableRow } from '../../wire/list.js';
import { announceSave, type Screen } from '../screen.js';
import { asOutcome } from '../server/answers.js';
import { editUrlOf } from './offers.js';

export async function saveSwitch(screen: Screen, row: DataTableRow, input: HTMLInputElement): Promise<void> {
  const { checked } = input;
  try {
    const saved = await screen.server.json(asOutcome, editUrlOf(screen, row)!, {
      method: 'POST',
      body: { [input.dataset.switch!]: checked },
    });
    announceSave(screen, saved.row);
  } catch (error) {
    input.checked = !checked;
    screen.notices.problem(error);
  }
}
