// Lists an entity's columns and relations, including those inside embedded objects.
import ts from 'typescript';
import { annotationOf, type Choice, declaredType } from './declared-type.js';
import { type AppliedDecorator, appliedBy, COLUMN, option, RELATION } from './decorators.js';
import type { Project } from './project.js';
import { classOf, type Property, shapeOf } from './properties.js';
import { isSecretColumn, isSecretEmbedded, type Owner, pointsAtSecret } from './secrets.js';
import { descendants } from './syntax.js';
import { Value } from './value.js';

export type Holds = 'text' | 'uuid' | 'number' | 'decimal' | 'boolean' | 'date' | 'enum' | 'structure' | 'binary';

interface Common {
  readonly path: string;
  /** A new row needs a value for this member. */
  readonly required: boolean;
  /** Gives the reason why the table leaves this member out. */
  readonly omitted?: string;
}

export interface ColumnMember extends Common {
  readonly kind: 'column';
  readonly holds: Holds;
  readonly storedName: string;
  readonly primary: boolean;
  readonly generated: boolean;
  readonly nullable: boolean;
  /** A transformer makes it an object, which a form cannot build. */
  readonly isValueObject: boolean;
  readonly choices?: readonly Choice[];
  readonly annotation: string;
}

export interface RelationMember extends Common {
  readonly kind: 'relation';
  readonly target?: Value;
  readonly many: boolean;
  /** This is empty unless this side holds the foreign key. */
  readonly joins: readonly { name?: string; referenced?: string }[];
}

export type Member = ColumnMember | RelationMember | (Common & { readonly kind: 'other' });

export const SECRET_REASON = 'it looks like a secret';

const HOLDS: [Holds, RegExp][] = [
  ['structure', /json|hstore|array|^set$|range$|^object$|point|geo|polygon|vector|interval/],
  ['binary', /blob|bytea|binary|buffer/],
  ['boolean', /^bool/],
  ['date', /date|time/],
  ['decimal', /^dec|numeric|money|fixed/],
  ['number', /int|float|double|real|number|year/],
  ['uuid', /uuid/],
];

const text = (value: Value | undefined): string | undefined => {
  const literal = value?.literal();
  return typeof literal === 'string' ? literal : undefined;
};
const find = ({ applied }: Property, name: RegExp): AppliedDecorator | undefined =>
  applied.find((one) => name.test(one.name));
export const classNameOf = (entity: Value | undefined): string =>
  (entity?.node as ts.ClassLikeDeclaration | undefined)?.name?.text ?? '';
const isOn = (applied: AppliedDecorator, name: string): boolean => option(applied, name)?.literal() === true;

function holdsOf(column: AppliedDecorator, typeName: string): Holds {
  if (option(column, 'enum')) return 'enum';
  if (isOn(column, 'array')) return 'structure';
  const given = option(column, 'type') ?? column.given[0];
  const constructor = /^(Number|Boolean|Date|String)$/.exec(given?.resolved()?.node.getText() ?? '')?.[0];
  const stored = (text(given) ?? constructor)?.toLowerCase().replace(/^(increment|identity|rowid)$/, 'int');
  const kind = (name: string): Holds => HOLDS.find(([, pattern]) => pattern.test(name))?.[0] ?? 'text';
  const known = /^(string|number|bigint|boolean|Date|Buffer|Uint8Array|array|Object)$/.test(typeName);
  const declared = known ? kind(typeName.replace('Uint8Array', 'buffer').toLowerCase()) : undefined;
  if (/Date/.test(column.name)) return 'date';
  if (!stored) return declared ?? (column.name === 'PrimaryGeneratedColumn' ? 'number' : 'text');

  const holds = kind(stored);
  if (stored === 'bit') return declared === 'boolean' ? declared : declared === 'text' ? 'structure' : 'binary';
  if (declared === 'boolean' && holds === 'number') return declared;
  if (!option(column, 'transformer') || !declared) return holds;
  // The table shows the entity's side of a transformer.
  if (declared === 'text') return holds === 'binary' ? 'uuid' : holds;
  return declared === 'number' && holds === 'decimal' ? holds : declared;
}

function reasonToOmit(column: AppliedDecorator, holds: Holds): string | undefined {
  const select = option(column, 'select');
  if (select && !select.truth()) return select.truth() === false ? 'it has select: false' : 'it may have select: false';
  if (/^(DeleteDate|Version|TreeLevel)/.test(column.name)) return 'TypeORM keeps it for itself';
  return holds === 'binary' ? 'it is binary' : undefined;
}

function columnMember(property: Property, column: AppliedDecorator, owner: Owner): ColumnMember {
  const type = declaredType(property.type);
  const holds = holdsOf(column, type.name);
  const storedName = text(option(column, 'name')) ?? property.name;
  const generated = Boolean(
    !/^(Primary)?Column$/.test(column.name) ||
    (find(property, /^Generated$/) ?? option(column, 'generated') ?? option(column, 'asExpression')),
  );
  const nullable = isOn(column, 'nullable');
  const transformed = option(column, 'transformer') !== undefined;
  // Stored words are their own labels; stored numbers are not.
  const needsChoices = holds === 'enum' ? type.name === 'number' : holds === 'text' || holds === 'number';
  return {
    kind: 'column',
    path: property.name,
    holds,
    storedName,
    generated,
    nullable,
    primary: column.name.startsWith('Primary') || isOn(column, 'primary'),
    required: !(generated || nullable || property.hasInitializer || option(column, 'default')),
    isValueObject: transformed && Boolean(classOf(typeReferences(property)[0])) && type.name !== 'array',
    choices: needsChoices && !transformed ? type.choices : undefined,
    annotation: annotationOf(property.type),
    omitted: isSecretColumn([property.name, storedName], holds, owner) ? SECRET_REASON : reasonToOmit(column, holds),
  };
}

function typeReferences({ type }: Property): Value[] {
  const nodes = type ? [type.node, ...descendants(type.node)].filter(ts.isTypeReferenceNode) : [];
  return nodes.map(({ typeName }) => type!.beside(type!.project.origin(typeName).declaration ?? typeName));
}

function entityDecorator(project: Project, node: ts.ClassDeclaration): AppliedDecorator | undefined {
  return (ts.getDecorators(node) ?? [])
    .flatMap(({ expression }) => appliedBy(new Value(project, expression)))
    .find(({ name }) => name.endsWith('Entity'));
}

export function isView({ project, node }: Value): boolean {
  return entityDecorator(project, node as ts.ClassDeclaration)?.name === 'ViewEntity';
}

export function entitiesOf(project: Project): ts.ClassDeclaration[] {
  return project.decorated.filter((node) => entityDecorator(project, node));
}

/** Finds the related class from `() => Town`, the property's type, or a class or table name such as `'town'`. */
function targetOf(property: Property, { given: [first] }: AppliedDecorator): Value | undefined {
  const name = text(first);
  if (first && name) {
    const { project } = first;
    const hasTable = (node: ts.ClassDeclaration): boolean => {
      const entity = entityDecorator(project, node)!;
      return text(option(entity, 'name') ?? entity.given[0]) === name;
    };
    const node = project.classNamed(name) ?? entitiesOf(project).find(hasTable);
    if (node) return first.beside(node);
  }
  return [first?.result(), ...typeReferences(property)].map(classOf).find(Boolean);
}

/** A one-to-one without a `@JoinColumn` can be joined only through the other side's. What cannot be read is trusted. */
function hasNoOwner({ given: [, inverse] }: AppliedDecorator, target: Value | undefined): boolean {
  const given = inverse?.resolved()?.node;
  if (!inverse || (given && ts.isObjectLiteralExpression(given))) return true;
  const body = given && ts.isArrowFunction(given) ? given.body : undefined;
  const name = body && ts.isPropertyAccessExpression(body) ? body.name.text : text(inverse);
  const other = target && shapeOf(target).properties.find((property) => property.name === name);
  return other?.unread.length === 0 && !find(other, /^(JoinColumn|ManyToOne)$/);
}

function relationMember(property: Property, relation: AppliedDecorator, entity: Value): RelationMember {
  const join = find(property, /^JoinColumn$/);
  const holdsKey = /^(ManyToOne|TreeParent)$/.test(relation.name) || (relation.name === 'OneToOne' && join);
  const joins = (join?.given[0]?.elements() ?? []).map((one) => ({
    name: text(one.property('name')),
    referenced: text(one.property('referencedColumnName')),
  }));
  const many = /(Many|Children)$/.test(relation.name);
  const grows = many && !(relation.name === 'ManyToMany' && find(property, /^JoinTable$/));
  const target = relation.name.startsWith('Tree') ? entity : targetOf(property, relation);
  const required = option(relation, 'nullable')?.literal() === false && !many;
  const unjoinable = relation.name === 'OneToOne' && !join && hasNoOwner(relation, target);
  // Without a required relation, no row could be created.
  const secret = !required && pointsAtSecret(property.name, classNameOf(target)) ? SECRET_REASON : undefined;
  const reason = grows ? 'this list can grow as long as a table' : undefined;
  return {
    kind: 'relation',
    path: property.name,
    target,
    many,
    joins: !holdsKey ? [] : joins.length > 0 ? joins : [{}],
    required: required && !unjoinable,
    omitted: unjoinable
      ? 'it cannot be joined without a @JoinColumn() on it or on its inverse side'
      : (secret ?? reason),
  };
}

const other = (path: string, omitted: string): Member => ({ kind: 'other', path, omitted, required: false });

function embeddedMembers(property: Property, column: AppliedDecorator, entity: Value, depth: number): Member[] {
  const { name } = property;
  const embedded = targetOf(property, column);
  if (!embedded || depth > 10) return [other(name, 'its class could not be read')];
  const secret = isSecretEmbedded(name);
  return membersOf(embedded, entity, depth + 1).map((inner) => ({
    ...inner,
    path: `${name}.${inner.path}`,
    omitted: secret ? SECRET_REASON : inner.omitted,
  }));
}

function membersOfProperty(property: Property, owner: Owner, entity: Value, depth: number): Member[] {
  const relation = find(property, RELATION);
  if (relation) return [relationMember(property, relation, entity)];
  const column = find(property, COLUMN);
  if (column) {
    const isEmbedded = column.name === 'Column' && column.given[0]?.body([]);
    return isEmbedded ? embeddedMembers(property, column, entity, depth) : [columnMember(property, column, owner)];
  }
  if (find(property, /^RelationId$/)) return [other(property.name, 'a @RelationId is not a column')];
  return property.unread.slice(0, 1).map((name) => other(property.name, `no column could be read from @${name}`));
}

export function membersOf(declaring: Value, entity = declaring, depth = 0): Member[] {
  const { properties, unreadBases } = shapeOf(declaring);
  const owner = {
    className: depth === 0 ? classNameOf(entity) : '',
    propertyNames: properties.map(({ name }) => name),
  };
  const members = properties.flatMap((property) => {
    const exclude = find(property, /^Exclude$/);
    const hidden = exclude && !isOn(exclude, 'toClassOnly') ? 'it has @Exclude()' : undefined;
    return membersOfProperty(property, owner, entity, depth).map((one) => ({ ...one, omitted: one.omitted ?? hidden }));
  });
  return [...unreadBases.map((name) => other(`whatever ${name} declares`, 'it could not be read')), ...members];
}

export function keyOf(members: readonly Member[]): ColumnMember[] {
  return members.filter((member): member is ColumnMember => member.kind === 'column' && member.primary);
}
