// Decides which columns the table gets, and what the notes say about the rest.
import ts from 'typescript';
import { humanize, kebabCase } from '../support/names.js';
import { isUnsafeKey } from '../support/objects.js';
import type { Choice } from './declared-type.js';
import { labelOf } from './labels.js';
import {
  type ColumnMember,
  isView,
  keyOf,
  type Member,
  membersOf,
  type RelationMember,
  SECRET_REASON,
} from './members.js';
import type { Neighbours, RelatedTable } from './neighbours.js';
import type { Value } from './value.js';

export interface PlannedColumn {
  readonly key: string;
  readonly decorator: string;
  readonly type: string;
  /** The property's path is given only if it differs from the key. */
  readonly field?: string;
  readonly title?: string;
  readonly label?: readonly string[];
  readonly table?: string;
  readonly choices?: readonly Choice[];
}

export interface TablePlan {
  readonly columns: readonly PlannedColumn[];
  readonly notes: readonly string[];
  readonly isView: boolean;
  /** This column identifies a row of a view that has no primary column. */
  readonly key?: string;
  /** This is empty where the page would name a row the same way unaided. */
  readonly rowLabel: readonly string[];
  readonly related: readonly RelatedTable[];
}

/** The library, Nest or JavaScript would look for these names on a table class, so no column may have one. */
const TAKEN =
  /^(actions|scope|can|configureActions|mapRow|processRows|extra|handle|(before|after)(Save|Delete)|then|toString|valueOf|(on|before)(Module|Application)[A-Z]\w+)$/;

function decoratorFor({ path, holds, required, choices }: ColumnMember): string {
  const words = humanize(path).toLowerCase();
  if (holds === 'enum' || choices) return 'ChoiceColumn';
  if (holds === 'date') return 'DateColumn';
  if (holds === 'boolean') return 'BooleanColumn';
  if (holds === 'decimal' && /\b(price|amount|cost|total|balance|salary|fee)\b/.test(words)) return 'MoneyColumn';
  if (holds === 'decimal' || holds === 'number') return 'NumberColumn';
  if (holds !== 'text') return 'TextColumn';
  if (/\be ?mail$/.test(words)) return 'EmailColumn';
  // A UrlColumn is not in the form, so a row that needs one could not be created.
  return /\b(url|website)$/.test(words) && !required ? 'UrlColumn' : 'TextColumn';
}

const capital = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1);

function keyFor(path: string, taken: ReadonlySet<string>): string {
  const [first = '', ...rest] = path.replace(/^(_+|DT_)+/, '').split(/[^\p{ID_Continue}$]+/u);
  const plain = (first + rest.map(capital).join('')).replace(/^(?![\p{ID_Start}$])/u, 'column');
  const stem = TAKEN.test(plain) || isUnsafeKey(plain) ? `${plain}Value` : plain;
  let key = stem;
  for (let count = 2; key !== path && taken.has(key); count++) key = `${stem}${count}`;
  return key;
}

/** Finds the properties that hold the relation's foreign key, as `ownerId` does for `owner`. */
function keysBeside(relation: RelationMember, members: readonly Member[], renames: boolean): ColumnMember[] {
  const [holder, name] = /^(.*\.)?(.*)$/.exec(relation.path)!.slice(1);
  const [targetKey] = relation.target ? keyOf(membersOf(relation.target)) : [];
  const spelling = (stored: string): string => (renames ? kebabCase(stored) : stored);
  const keys = relation.joins.flatMap((join) => {
    const referenced = join.referenced ?? targetKey?.path ?? 'id';
    const stored =
      join.name ?? name! + capital(referenced.toLowerCase()).replace(/_(.)/g, (_, c: string) => capital(c));
    return members.filter(
      (member): member is ColumnMember =>
        member.kind === 'column' &&
        member.path.replace(/[^.]*$/, '') === (holder ?? '') &&
        spelling(member.storedName) === spelling(stored),
    );
  });
  // A part of a composite key, such as a tenant, may be needed where the relation is empty.
  const isShared = (key: ColumnMember): boolean => !key.nullable && keys.some(({ nullable }) => nullable);
  return keys.filter((key) => !key.generated && !isShared(key));
}

/** A relation sends the related row's key along with its label. */
function withSafeKey(member: Member): Member {
  const target = member.kind === 'relation' && !member.omitted && member.target;
  const leaks = target && keyOf(membersOf(target)).some(({ omitted }) => omitted === SECRET_REASON);
  return leaks ? { ...member, omitted: 'the key of its rows looks like a secret' } : member;
}

function noteOn(member: Member): string[] {
  const { path, omitted, required } = member;
  const remedy = required ? ' A new row needs it: set it in beforeSave(), or declare a column.' : '';
  if (member.kind === 'column' && member.primary && omitted === SECRET_REASON)
    return [`Left out ${path}: ${omitted}. As the primary key, it is still sent as each row's id.${remedy}`];
  if (omitted) return [`Left out ${path}: ${omitted}.${remedy}`];
  const unfilled = member.kind === 'column' && member.isValueObject && required;
  return unfilled ? [`A form cannot build the object in ${path}. A new row needs it: set it in beforeSave().`] : [];
}

/** The key is sent as each row's id, so it is one of the columns that are shown. */
function guessedKey(members: readonly Member[]): string | undefined {
  const paths = members
    .filter((member) => member.kind === 'column' && !member.omitted && member.holds !== 'structure')
    .map(({ path }) => path);
  return paths.find((path) => /^(id|uuid)$/i.test(path)) ?? paths[0];
}

/** Without a `rowLabel`, the first text column names a row. */
function rowLabelOf(entity: Value, columns: readonly PlannedColumn[]): string[] {
  const keys = (labelOf(entity) ?? []).map((path) => columns.find(({ key, field = key }) => field === path)?.key);
  const usual = columns.find(({ decorator }) => decorator === 'TextColumn')?.key;
  return keys.every((key) => key !== undefined) && keys.join() !== usual ? keys : [];
}

export function planTable(entity: Value, neighbours: Neighbours): TablePlan {
  const members = membersOf(entity).map(withSafeKey);
  const renames = entity.project.mentions(/namingStrategy/i);
  const shownBy = new Map<Member, string>();
  for (const relation of members) {
    if (relation.kind !== 'relation' || relation.omitted) continue;
    for (const key of keysBeside(relation, members, renames)) shownBy.set(key, relation.path);
  }

  const taken = new Set(members.map(({ path }) => path));
  const columns: PlannedColumn[] = [];
  const notes: string[] = [];
  for (const member of members) {
    const { path } = member;
    if (shownBy.has(member)) {
      notes.push(`Left out ${path}: the relation ${shownBy.get(member)} shows and sets it.`);
      continue;
    }
    notes.push(...noteOn(member));
    if (member.omitted || member.kind === 'other') continue;
    const key = keyFor(path, taken);
    taken.add(key);
    const title = humanize(key) === humanize(path) ? undefined : humanize(path);
    const named = { key, title, field: key === path ? undefined : path };
    if (member.kind === 'column') {
      columns.push({ ...named, decorator: decoratorFor(member), type: member.annotation, choices: member.choices });
      continue;
    }
    // From the inverse side of a one-to-one, the way back leads to the row itself.
    const isInverse = !member.many && member.joins.length === 0;
    const readable = member.target && labelOf(member.target, isInverse ? entity : undefined);
    if (!readable) notes.push(`Found no readable label for ${path}. Give it one with the "label" option.`);
    // Without a label the table would fall back on a `name`, even a hidden one.
    const label = readable ?? (member.target && keyOf(membersOf(member.target)).map((column) => column.path));
    columns.push({ ...named, decorator: 'RelationColumn', type: 'unknown', label, table: neighbours.tableOf(member) });
  }
  if (ts.getCombinedModifierFlags(entity.node as ts.Declaration) & ts.ModifierFlags.Abstract)
    notes.push('The entity is abstract. To create rows, generate a table for one of its subclasses.');
  const view = isView(entity);
  const key = view && keyOf(members).length === 0 ? guessedKey(members) : undefined;
  if (key) notes.push(`Took ${key} as the view's key. If it can be empty or repeat, name other columns in "key".`);
  return { columns, notes, isView: view, key, rowLabel: rowLabelOf(entity, columns), related: neighbours.related() };
}
