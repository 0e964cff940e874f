// Chooses the columns of a related entity that tell a person what row it is.
import type ts from 'typescript';
import { kebabCase } from '../support/names.js';
import { classNameOf, type ColumnMember, type Member, membersOf, type RelationMember } from './members.js';
import { nameOf } from './syntax.js';
import type { Value } from './value.js';

const ANY_NAME = '.*(name|title)';

/** Each entry is a label of one or more columns, the best first. `*` is the entity's own name. */
const LABELS = [
  ['name|title|label'],
  ['(display|full)-?name'],
  ['(first|given|fore)-?name|name-first', '(last|family|sur)-?name|name-last'],
  ['\\*(-?(name|title))?'],
  ['user-?name|login|nickname|handle'],
  ['subject|headline|caption'],
  ['e-?mail(-address)?'],
  ['(\\*-)?(code|number|no|reference|sku)'],
  [ANY_NAME],
  ['slug|address|street|city'],
];

/** The first entries name a row equally well. */
const PLAIN_NAMES = 3;

function isReadable(member: Member): member is ColumnMember {
  if (member.kind !== 'column' || member.omitted || member.isValueObject) return false;
  return member.holds === 'text' && !/(^|-)(id|uuid|guid)$/.test(kebabCase(member.path));
}

const PERSONS_NAME = /^((first|given|fore|last|family|sur|full)-?name|name-(first|last))$/;
const OTHER_NAME = /^(name|label|(display|user|nick)-?name|login|e-?mail)$/;

/** Many rows share one value of these, so they are the last texts to fall back on. */
const SHARED = /(^|-)(status|state|type|kind|role|gender|locale|language|currency|colou?r|time-?zone)$/;

/** Beside a person's name, `title` is "Dr" or a job. */
function withoutHonorifics(columns: readonly ColumnMember[]): ColumnMember[] {
  const isName = ({ path, nullable }: ColumnMember, title: ColumnMember): boolean =>
    PERSONS_NAME.test(kebabCase(path)) ||
    (!nullable && (path === 'name' || (title.nullable && OTHER_NAME.test(kebabCase(path)))));
  return columns.filter((column) => {
    const name = kebabCase(column.path);
    if (/^(salutation|honorific)$/.test(name)) return false;
    return !/^((job|name)-)?title$/.test(name) || !(column.choices ?? columns.some((other) => isName(other, column)));
  });
}

/** What a base class gives to every entity, such as `localeName`, seldom tells rows apart. */
function isOwn({ node }: Value, { path }: Member): boolean {
  return (node as ts.ClassLikeDeclaration).members.some(({ name }) => name && nameOf(name) === path.split('.')[0]);
}

function namedLabel(entity: Value, columns: readonly ColumnMember[]): string[] | undefined {
  const own = kebabCase(classNameOf(entity)).replace(/-entity$/, '');
  const found = LABELS.map((parts) =>
    parts.map((part) => {
      const pattern = new RegExp(`^(${part.replaceAll('\\*', `${own.replace(/s$|\$/g, '')}s?`)})$`);
      const fitting = columns.filter((column) => pattern.test(kebabCase(column.path)));
      const filled = fitting.find(({ nullable }) => !nullable);
      return filled ?? fitting.find((column) => part !== ANY_NAME || isOwn(entity, column));
    }),
  );
  const whole = found.filter((label): label is ColumnMember[] => label.every(Boolean));
  // Past the plainest names, a label that every row has beats one that may be empty.
  const isFilled = (label: ColumnMember[]): boolean => label.some(({ nullable }) => !nullable);
  const names = whole.filter((label) => found.indexOf(label) < PLAIN_NAMES);
  const best = names.find(isFilled) ?? whole.find((label) => label === found[0] || isFilled(label)) ?? whole[0];
  return best?.map(({ path }) => path);
}

/** The nearest label wins: a shop is known by its address, not by its manager's names. */
function labelThrough(relations: readonly RelationMember[], depth: number): string[] | undefined {
  const steps = (label: string[]): number => label.join('.').split('.').length;
  return relations
    .map(({ path, target }) => (target && labelOf(target, undefined, depth + 1))?.map((inner) => `${path}.${inner}`))
    .filter((label) => label !== undefined)
    .sort((one, other) => steps(one) - steps(other))[0];
}

/** Gives the paths whose values together name a row, or `undefined` if only its key does. None leads to `avoided`. */
export function labelOf(entity: Value, avoided?: Value, depth = 0): string[] | undefined {
  if (depth > 2) return undefined;
  const members = membersOf(entity);
  const texts = withoutHonorifics(members.filter(isReadable));
  const telling = texts.filter(({ path }) => !SHARED.test(kebabCase(path)));
  const own = telling.filter((column) => isOwn(entity, column));
  const filled = telling.filter(({ nullable, choices }) => !nullable && !choices);
  const relations = members.filter((member) => member.kind === 'relation');
  const translations = relations.filter(({ path, many }) => many && depth === 0 && /translations$/i.test(path));
  const parents = relations.filter(
    ({ joins, omitted, target }) =>
      joins[0] && !omitted && target?.node !== entity.node && target?.node !== avoided?.node,
  );
  const first = (columns: readonly Member[]): string[] | undefined => columns[0] && [columns[0].path];
  const holding = (kind: string): Member[] =>
    members.filter((member) => member.kind === 'column' && member.holds === kind && !member.omitted);
  return (
    namedLabel(entity, texts) ??
    labelThrough(translations, depth) ??
    first(filled.filter((column) => column.required || own.includes(column))) ??
    first([...own, ...filled, ...telling, ...texts]) ??
    namedLabel(entity, holding('enum').concat(holding('number')) as ColumnMember[]) ??
    labelThrough(parents, depth) ??
    (depth === 0 ? first([...holding('enum'), ...holding('date').filter(({ required }) => required)]) : undefined)
  );
}
