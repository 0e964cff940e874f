// This file is loaded at the user's first action. None of these functions rejects: each shows its own failures.
export { editCell } from '../forms/cell-editor.js';
export { saveSwitch } from './on-switch.js';
export { openCreateForm, runOnRow } from './on-row.js';
export { runOnSelection } from './on-selection.js';
