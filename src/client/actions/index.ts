// All that acts, for the grid to load when it is first needed. None of these rejects: each shows its own failures.
export { editCell } from '../forms/cell-editor.js';
export { saveSwitch } from './on-switch.js';
export { openCreateForm, runOnRow } from './on-row.js';
export { runOnSelection } from './on-selection.js';
