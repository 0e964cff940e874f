// Checks each posted line as a small form of its own, and gives the parent's draft the new list.
import type { Draft, LineEditor, PlacedLine, RelationEditor, Writer } from '../source/source.js';
import { coded, type FieldErrors, under } from '../support/message.js';
import { checkChanges, type Target } from './check-changes.js';
import { inputNamed, reactingInputs, textsIn } from './reactions.js';
import { isTouched } from './read-changes.js';
import type { PostedLine, PostedLines } from './read-lines.js';
import { newRowTarget, storedRowTarget } from './row-targets.js';

/** Reads together what the lines will ask about their related rows, so that no line needs a statement of its own. */
async function foresee(lines: readonly PostedLine[], relations: RelationEditor): Promise<void> {
  const { form } = lines[0]!;
  const chosen = new Map<string, Set<string>>();
  const idsOf = (key: string): Set<string> => chosen.get(key) ?? chosen.set(key, new Set()).get(key)!;
  for (const { values } of lines) {
    for (const [{ column, relation }, value] of values)
      for (const id of relation ? textsIn(value) : []) idsOf(column.key).add(id);
  }
  for (const { column, relation, reactions } of reactingInputs(form)) {
    const { fillFrom, dependsOn } = reactions!;
    const picked = fillFrom ? [...idsOf(fillFrom.key)] : [];
    const fills = fillFrom && (await relations.lookUp(inputNamed(form, fillFrom.key).column, fillFrom.lookup, picked));
    for (const id of relation ? picked.flatMap((one) => textsIn(fills!.get(one))) : []) idsOf(column.key).add(id);
    for (const { lookup } of dependsOn) {
      const stored = lines.flatMap(({ row }) => textsIn(row?.values[column.key]));
      await relations.lookUp(column, lookup, [...idsOf(column.key), ...stored]);
    }
  }
  for (const [key, ids] of chosen) if (ids.size > 0) await relations.expect(inputNamed(form, key).column, [...ids]);
}

async function applyLines(
  { input, stored, lines }: PostedLines,
  writer: LineEditor,
  parent: Draft,
): Promise<FieldErrors> {
  const errors: FieldErrors = {};
  const dropped = new Map(writer.drafts(parent, stored));
  const due = new Set(lines.filter((line) => !line.row || isTouched(line)));
  if (due.size > 0) await foresee([...due], writer.relations);
  const placed: PlacedLine[] = [];
  for (const line of lines) {
    const { form, path, row } = line;
    const draft = row ? dropped.get(row.id)! : writer.blankDraft();
    if (row) dropped.delete(row.id);
    placed.push({ draft, path });
    if (!due.has(line)) continue;
    const editing = { writer, draft, row, amounts: input.lines!.amounts, mayEdit: () => Promise.resolve(false) };
    const target = row ? storedRowTarget(form, editing) : newRowTarget(form, editing, () => Promise.resolve(true));
    Object.assign(errors, under(path, await checkChanges(line, target)));
  }
  writer.replace(parent, placed, [...dropped.values()]);
  return errors;
}

/** The parent's own values and rules come after its lines, so that they see the new list. */
export function withLineTargets(target: Target, posted: readonly PostedLines[], writer: Writer, parent: Draft): Target {
  if (posted.length === 0) return target;
  return {
    async apply(changes) {
      for (const one of posted) {
        const { column, member } = one.input;
        if (parent.has(member)) Object.assign(changes.errors, await applyLines(one, writer.linesOf(column), parent));
        else changes.errors[column.key] = [coded('notForThisRow', { field: column.title })];
      }
      await target.apply(changes);
    },
    validate: (changes) => target.validate(changes),
  };
}
