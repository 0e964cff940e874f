import type { Column } from '../../../definition/definition.js';
import { membersOf, setProperty } from '../../../definition/properties.js';
import type { Draft, DraftEditor, LineEditor, PlacedLine, RelationEditor, SourceRow } from '../../source.js';
import { idOfEntity } from '../driver-cell.js';
import { RowDraft } from './row-draft.js';
import { inexactKey } from './statements.js';
import type { Tracker } from './tracker.js';

/** Changes the lines that a parent's entity was loaded with, so that its hooks and listeners see the new list. */
export class LineWriter implements LineEditor {
  readonly relations: RelationEditor;
  readonly blankDraft: DraftEditor['blankDraft'];
  readonly setValue: DraftEditor['setValue'];

  constructor(
    private readonly column: Column,
    private readonly tracker: Tracker,
    editor: DraftEditor,
  ) {
    this.relations = editor.relations;
    this.blankDraft = () => editor.blankDraft();
    this.setValue = (...given) => editor.setValue(...given);
  }

  drafts(parent: Draft, stored: readonly SourceRow[]): ReadonlyMap<string, Draft> {
    const { relation, schema } = this.column.lines!;
    const members = new Map(
      membersOf(parent.entity, relation).map((member) => [idOfEntity(member, schema.key), member]),
    );
    return new Map(
      stored.map(({ id }) => {
        const row = this.tracker.rowOf(members.get(id));
        if (!row) throw inexactKey();
        return [id, new RowDraft(row, (parent as RowDraft).revision, id)];
      }),
    );
  }

  replace(parent: Draft, lines: readonly PlacedLine[], dropped: readonly Draft[]): void {
    const { tracker, column } = this;
    const { relation } = column.lines!;
    for (const { draft, path } of lines) tracker.rowOf(draft.entity)!.line = { key: column.key, path };
    const entities = lines.map(({ draft }) => draft.entity);
    const known = new Set([...entities, ...dropped.map(({ entity }) => entity)]);
    // A line that came while the row was being read is not the form's to drop.
    const unknown = membersOf(parent.entity, relation).filter((member) => !known.has(member));
    setProperty(parent.entity, relation, column.many ? [...entities, ...unknown] : (entities[0] ?? null));
    const row = tracker.rowOf(parent.entity)!;
    (row.editedLines ??= new Map()).set(
      relation,
      dropped.map(({ entity }) => tracker.rowOf(entity)!),
    );
  }
}
