/** These are the English words of forms, actions and the trash. */
export const FORM_TEXTS = {
  restore: 'Restore',
  purge: 'Delete forever',
  duplicate: 'Duplicate',
  restored: 'Restored.',
  undo: 'Undo',
  irreversible: 'This cannot be undone.',
  notANumber: 'Write a number, such as {example}.',
  notChosen: 'Choose an entry from the list, or clear the text.',
  pickColor: 'Pick a colour',
  keptIfBlank: 'Leave blank to keep it',
  changedTo: 'Someone else has changed this to “{value}”. Save again to replace it.',
  notEditable: 'This value cannot be changed.',
  changeField: 'Change {label}',
  pickFields: 'Tick the fields to change. The others stay as they are.',
  willChange: 'Rows that will change: {changed} of {count}',
  rowsChanged: 'Rows changed: {changed}',
} as const;
