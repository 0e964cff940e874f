import { loadPart, type Screen } from '../screen.js';
import type * as Actions from './index.js';

/** Loads the code of the actions and their forms, which the first load leaves out. */
export function loadActions(screen: Screen): Promise<typeof Actions | undefined> {
  return loadPart(screen, import('./index.js'));
}
