// Lists the decorated properties of a class, with those of its base classes and mixins.
import ts from 'typescript';
import { type AppliedDecorator, appliedBy, COLUMN, isFamiliar, RELATION } from './decorators.js';
import { KNOWN_PACKAGES } from './project.js';
import { descendants, nameOf } from './syntax.js';
import type { Value } from './value.js';

export interface Property {
  readonly name: string;
  readonly applied: readonly AppliedDecorator[];
  /** Names the decorators in which no known decorator could be found. */
  readonly unread: readonly string[];
  readonly type?: Value;
  readonly hasInitializer: boolean;
}

export interface ClassShape {
  readonly properties: readonly Property[];
  readonly unreadBases: readonly string[];
}

const EMPTY: ClassShape = { properties: [], unreadBases: [] };

/** Gives `Money` for `Money()`, `shop.Money()` and the compiled `(0, shop.Money)()`. */
function shortName(node: ts.Node): string {
  return /[\p{ID_Continue}$]+(?=\)?(?:[(<]|$))/u.exec(node.getText())?.[0] ?? 'decorator';
}

function property(
  owner: Value,
  name: string,
  decorators: readonly ts.Expression[],
  member?: ts.ClassElement,
): Property {
  const values = decorators.map((node) => owner.beside(node));
  const applied = values.map((value) => appliedBy(value));
  const { type, initializer } = (member ?? {}) as Partial<ts.PropertyDeclaration>;
  return {
    name,
    applied: applied.flat(),
    unread: values
      .filter((value, index) => applied[index]!.length === 0 && !isFamiliar(value))
      .map(({ node }) => shortName(node)),
    type: type && owner.beside(type),
    hasInitializer: initializer !== undefined,
  };
}

function memberNamed(node: ts.Node, name: string): ts.ClassElement | undefined {
  return descendants(node)
    .filter((inner) => ts.isPropertyDeclaration(inner) || ts.isPropertySignature(inner))
    .find((member) => nameOf(member.name) === name) as ts.ClassElement | undefined;
}

/** Declaration files have no decorators. The code beside them has `__decorate([…], Base.prototype, 'id')`. */
function compiledProperties(owner: Value, name: string): Property[] | undefined {
  const code = owner.project.file(owner.node.getSourceFile().fileName.replace(/\.d\.([cm]?)ts$/, '.$1js'));
  const declared = (code ? descendants(code) : []).find(
    (node) =>
      (ts.isClassLike(node) || ts.isFunctionDeclaration(node) || ts.isVariableDeclaration(node)) &&
      node.name?.getText() === name,
  );
  if (!declared) return undefined;
  const isMixin = !ts.isClassLike(owner.node);
  return descendants(isMixin ? declared : code!)
    .filter(ts.isCallExpression)
    .flatMap(({ arguments: [list, target, key] }) => {
      if (!list || !target || !key || !ts.isArrayLiteralExpression(list) || !ts.isStringLiteral(key)) return [];
      if (!target.getText().endsWith('.prototype') || (!isMixin && target.getText() !== `${name}.prototype`)) return [];
      return property(owner, key.text, list.elements, memberNamed(owner.node, key.text));
    });
}

function ownProperties(owner: Value, node: ts.ClassLikeDeclaration): Property[] {
  return node.members.flatMap((member) => {
    const decorators = (ts.isPropertyDeclaration(member) || ts.isAccessor(member)) && ts.getDecorators(member);
    if (!decorators) return [];
    const expressions = decorators.map(({ expression }) => expression);
    return property(owner, nameOf(member.name), expressions, member);
  });
}

function merge(...shapes: ClassShape[]): ClassShape {
  const properties = new Map<string, Property>();
  for (const own of shapes.flatMap((shape) => shape.properties)) {
    // A property that is declared again keeps what it inherits, such as its column or an @Exclude().
    const inherited = properties.get(own.name);
    properties.set(own.name, { ...own, applied: [...own.applied, ...(inherited?.applied ?? [])] });
  }
  return { properties: [...properties.values()], unreadBases: shapes.flatMap((shape) => shape.unreadBases) };
}

/** Finds the class that an expression names, even where its import cannot be followed. */
export function classOf(value: Value | undefined): Value | undefined {
  const found = value?.resolved();
  if (!found || ts.isClassLike(found.node)) return found;
  const { name, module = '' } = found.project.origin(found.node);
  const node = KNOWN_PACKAGES.test(module) ? undefined : found.project.classNamed(name);
  // What a file imports is not the class of that name in the file itself.
  return node && !(module && node.parent === found.node.getSourceFile()) ? found.beside(node) : undefined;
}

function shapeOfMixin(value: Value, call: ts.CallExpression, depth: number): ClassShape {
  const { declaration, name, module } = value.project.origin(call.expression);
  const bases = value.list(call.arguments).filter((given) => classOf(given) ?? ts.isCallExpression(given.node));
  const inherited = bases.map((base) => shapeOf(base, depth + 1));
  if (name === 'mixin' && module === '@nestjs/common') return merge(...inherited);
  const properties = declaration && compiledProperties(value.beside(declaration), name);
  // A function that was not read may not extend its arguments at all.
  return properties?.length ? merge(...inherited, { ...EMPTY, properties }) : { ...EMPTY, unreadBases: [`${name}()`] };
}

/** Finds the decorators that are called by hand, as in `Column()(Base.prototype, 'id')`. */
function appliedProperties(owner: Value, className: string): Property[] {
  return descendants(owner.node.parent, (node) => !ts.isFunctionLike(node) && !ts.isClassLike(node))
    .filter(ts.isCallExpression)
    .flatMap(({ expression, arguments: [target, key] }) => {
      const name = key && target?.getText() === `${className}.prototype` && owner.beside(key).literal();
      return typeof name === 'string' ? property(owner, name, [expression], memberNamed(owner.node, name)) : [];
    });
}

/** Names the class's decorators that add columns of their own. */
function addingDecorators(owner: Value, node: ts.ClassLikeDeclaration): string[] {
  return (ts.getDecorators(node) ?? [])
    .filter(({ expression }) =>
      appliedBy(owner.beside(expression)).some(({ name }) => COLUMN.test(name) || RELATION.test(name)),
    )
    .map(({ expression }) => `@${shortName(expression)}`);
}

/** The inherited properties come first. */
export function shapeOf(value: Value, depth = 0): ClassShape {
  const end = value.resolved();
  if (!end || depth > 20) return EMPTY;
  if (ts.isCallExpression(end.node)) return shapeOfMixin(end, end.node, depth);
  const { name, module } = end.project.origin(ts.isClassLike(end.node) ? value.node : end.node);
  if (module === 'typeorm' || name === 'Object') return EMPTY;
  const owner = classOf(end);
  if (!owner) return { ...EMPTY, unreadBases: [name] };

  const node = owner.node as ts.ClassLikeDeclaration;
  const base = node.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)?.types[0];
  const className = node.name?.text ?? name;
  const properties = node.getSourceFile().isDeclarationFile
    ? compiledProperties(owner, className)
    : [...ownProperties(owner, node), ...appliedProperties(owner, className)];
  return merge(base ? shapeOf(owner.beside(base.expression), depth + 1) : EMPTY, {
    properties: properties ?? [],
    unreadBases: properties ? addingDecorators(owner, node) : [className],
  });
}
