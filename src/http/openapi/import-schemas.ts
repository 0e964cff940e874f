import { INTEGER, listOf, objectOf, TEXT } from './schemas.js';

const FLAG = { ...TEXT, enum: ['1'] };
const MAYBE_TEXT = { ...TEXT, nullable: true };
const DATE_ORDER = { ...TEXT, enum: ['dmy', 'mdy', 'ymd'] };
const DECIMAL_MARK = { ...TEXT, enum: ['.', ','] };

export const IMPORT_PARAMETERS = {
  _preview: { ...FLAG, description: 'Checks every row and writes nothing.' },
  _errors: { ...FLAG, description: 'A preview that answers with the file, and its errors in a first column.' },
  _progress: { ...FLAG, description: 'Answers with lines of JSON, the last of which has the result.' },
  '_map[header]': { ...TEXT, description: "A column's key for the header in the brackets. Empty leaves it out." },
  _sheet: TEXT,
  _encoding: TEXT,
  _headerRow: { ...INTEGER, description: 'The number of the row that has the headers.' },
  _dateOrder: DATE_ORDER,
  _decimalMark: DECIMAL_MARK,
  _detect: { ...FLAG, description: 'Makes locale, _sheet and _map hints, which yield to what the file shows.' },
  _baseline: { ...TEXT, enum: ['ignore'], description: 'Also writes the cells that were not edited since the export.' },
  _conflicts: { ...TEXT, enum: ['stored', 'file'], description: 'Whose value counts where both sides changed a cell.' },
  _doubtfulRows: { ...TEXT, enum: ['skip', 'import'], description: 'What becomes of totals, notes and the like.' },
  _changesFrom: { ...INTEGER, description: 'A preview lists the changes from this row on.' },
};

export const IMPORT_RESULT = objectOf(
  {
    created: INTEGER,
    updated: INTEGER,
    unchanged: INTEGER,
    failed: INTEGER,
    columns: { type: 'object', additionalProperties: MAYBE_TEXT },
    errors: listOf(objectOf({ row: INTEGER, column: MAYBE_TEXT, message: TEXT })),
    warnings: listOf(TEXT),
    changes: listOf(
      objectOf({
        row: INTEGER,
        id: MAYBE_TEXT,
        values: listOf(objectOf({ column: TEXT, from: MAYBE_TEXT, to: TEXT })),
      }),
    ),
    moreChangesFrom: INTEGER,
    conflicts: INTEGER,
    doubtfulRows: INTEGER,
    updatedWithoutBaseline: INTEGER,
    reading: objectOf(
      {
        headerRow: INTEGER,
        hasBaseline: { type: 'boolean' },
        encoding: TEXT,
        dateOrder: DATE_ORDER,
        decimalMark: DECIMAL_MARK,
      },
      ['headerRow', 'hasBaseline'],
    ),
    sheet: TEXT,
    sheets: listOf(TEXT),
  },
  [
    'created',
    'updated',
    'unchanged',
    'failed',
    'columns',
    'errors',
    'warnings',
    'conflicts',
    'doubtfulRows',
    'updatedWithoutBaseline',
    'reading',
  ],
);
