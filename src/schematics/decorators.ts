// Finds out which of TypeORM's decorators a decorator applies, however the project wraps or renames them.
import ts from 'typescript';
import { KNOWN_PACKAGES } from './project.js';
import type { Value } from './value.js';

export interface AppliedDecorator {
  readonly name: string;
  readonly given: readonly Value[];
}

export const COLUMN = /^(Primary|PrimaryGenerated|(Create|Update|Delete)Date|Version|TreeLevel|View|Virtual)?Column$/;
export const RELATION = /^((One|Many)To(One|Many)|TreeParent|TreeChildren)$/;
const OTHERS = /^((Child|View)?Entity|Join(Column|Table)|RelationId|Generated|Exclude)$/;

const matters = (name: string): boolean => [COLUMN, RELATION, OTHERS].some((pattern) => pattern.test(name));

function appliedByCall(value: Value, call: ts.CallExpression, seen: Set<ts.Node>): AppliedDecorator[] | undefined {
  const callee = value.at(call.expression);
  const given = value.list(call.arguments);
  const body = callee.body(given);
  const inner = body ? appliedBy(body, seen) : [];
  if (inner.length > 0) return inner;
  const named = body ? call.expression : (callee.resolved()?.node ?? call.expression);
  const name = ts.isFunctionDeclaration(named) ? (named.name?.text ?? '') : value.project.origin(named).name;
  return matters(name) ? [{ name, given }] : undefined;
}

/** Looks through everything that the expression would run, whether it returns decorators or calls them. */
export function appliedBy(value: Value, seen = new Set<ts.Node>()): AppliedDecorator[] {
  const { node } = value;
  if (seen.has(node) || ts.isTypeNode(node) || ts.isClassLike(node)) return [];
  // Each piece of code is read once, which also ends recursion.
  seen.add(node);
  const direct = ts.isCallExpression(node) && appliedByCall(value, node, seen);
  if (direct) return direct;

  let parts: (ts.Node | undefined)[] = [];
  if (ts.isIdentifier(node) || ts.isPropertyAccessExpression(node)) {
    const { declaration } = value.project.origin(node);
    if (declaration && ts.isVariableDeclaration(declaration)) parts = [declaration.initializer];
    else if (declaration && ts.isFunctionDeclaration(declaration)) parts = [declaration.body];
    else if (ts.isPropertyAccessExpression(node)) parts = [node.expression];
    else if (declaration && ts.isParameter(declaration)) {
      const passed = value.resolved();
      return passed ? appliedBy(passed, seen) : [];
    }
  } else if (ts.isIfStatement(node) || ts.isConditionalExpression(node)) {
    const [test, yes, no] = ts.isIfStatement(node)
      ? [node.expression, node.thenStatement, node.elseStatement]
      : [node.condition, node.whenTrue, node.whenFalse];
    const truth = value.at(test).truth();
    parts = truth === undefined ? [yes, no] : [truth ? yes : no];
  } else node.forEachChild((child) => void parts.push(child));
  return parts.flatMap((part) => (part ? appliedBy(value.beside(part), seen) : []));
}

/** Tells whether the decorator is from a package whose other decorators are known to declare no column. */
export function isFamiliar({ node, project }: Value): boolean {
  const { module, name } = project.origin(ts.isCallExpression(node) ? node.expression : node);
  return module ? KNOWN_PACKAGES.test(module) : /metadata\d*$/.test(name);
}

export function option({ given }: AppliedDecorator, name: string): Value | undefined {
  return given.map((argument) => argument.property(name)).find(Boolean);
}
