import ts from 'typescript';
import type { Project } from './project.js';
import { descendants, nameOf } from './syntax.js';

/** Holds the arguments of the enclosing functions. A parameter without an argument has an empty list. */
type Bindings = ReadonlyMap<ts.Node, readonly Value[]>;

/** Code that refers to itself is followed for only this many steps. */
const MOST_STEPS = 60;

/** Follows an expression of the user's through constants, parameters and calls, as far as reading can tell. */
export class Value {
  constructor(
    readonly project: Project,
    readonly node: ts.Node,
    private readonly bindings: Bindings = new Map(),
    private readonly steps = 0,
  ) {}

  /** Wraps another node that has the same arguments in reach, and starts counting steps afresh. */
  beside(node: ts.Node): Value {
    return new Value(this.project, node, this.bindings);
  }

  /** Wraps another node that has the same arguments in reach, and counts one more step. */
  at(node: ts.Node, bindings = this.bindings): Value {
    return new Value(this.project, node, bindings, this.steps + 1);
  }

  /** Follows the expression to its end, and gives `undefined` if the value is known to be missing. */
  resolved(): Value | undefined {
    const next = this.steps > MOST_STEPS ? this : this.step();
    return next === this ? this : next?.resolved();
  }

  literal(): string | number | boolean | undefined {
    const end = this.resolved();
    if (!end || end.steps > MOST_STEPS) return undefined;
    const { node } = end;
    if (ts.isStringLiteralLike(node)) return node.text;
    if (ts.isPrefixUnaryExpression(node) && node.operator === ts.SyntaxKind.ExclamationToken) {
      const truth = end.at(node.operand).truth();
      return truth === undefined ? undefined : !truth;
    }
    if (ts.isNumericLiteral(node)) return Number(node.text);
    if (node.kind === ts.SyntaxKind.TrueKeyword) return true;
    return node.kind === ts.SyntaxKind.FalseKeyword ? false : undefined;
  }

  /** Tells whether the value is truthy, or gives `undefined` if only running the code could tell. */
  truth(): boolean | undefined {
    if (!this.resolved()) return false;
    const literal = this.literal();
    return literal === undefined ? undefined : Boolean(literal);
  }

  property(name: string): Value | undefined {
    const object = this.resolved();
    if (!object || object.steps > MOST_STEPS || !ts.isObjectLiteralExpression(object.node)) return undefined;
    for (const member of object.node.properties.toReversed()) {
      if (ts.isSpreadAssignment(member)) {
        const spread = object.at(member.expression).property(name);
        if (spread) return spread;
      } else if (nameOf(member.name) === name) {
        return object.at(ts.isPropertyAssignment(member) ? member.initializer : member.name).resolved();
      }
    }
    return undefined;
  }

  /** Gives the elements of an array, or else the value alone. */
  elements(): Value[] {
    const array = this.resolved();
    if (!array) return [];
    return ts.isArrayLiteralExpression(array.node) ? array.list(array.node.elements) : [array];
  }

  /** Lists arguments or elements, with their spreads opened. */
  list(nodes: readonly ts.Expression[]): Value[] {
    return nodes.flatMap((node) => {
      if (!ts.isSpreadElement(node)) return this.at(node);
      const { declaration } = this.project.origin(node.expression);
      return (declaration && this.restOf(declaration)) ?? this.at(node.expression).elements();
    });
  }

  /** Gives the body of this function, as called with these arguments. */
  body(given: readonly Value[]): Value | undefined {
    const callee = this.resolved();
    const node = callee?.node;
    if (
      !node ||
      !(
        ts.isFunctionDeclaration(node) ||
        ts.isFunctionExpression(node) ||
        ts.isArrowFunction(node) ||
        ts.isMethodDeclaration(node)
      )
    )
      return undefined;
    const bound = node.parameters.map(
      (parameter, index) => [parameter, given.slice(index, parameter.dotDotDotToken ? undefined : index + 1)] as const,
    );
    return node.body && this.at(node.body, new Map([...callee.bindings, ...bound]));
  }

  /** Gives the expression that this function returns. */
  result(given: readonly Value[] = []): Value | undefined {
    const body = this.body(given);
    if (!body || !ts.isBlock(body.node)) return body;
    const last = descendants(body.node, (node) => !ts.isFunctionLike(node)).findLast(ts.isReturnStatement);
    return last?.expression && body.at(last.expression);
  }

  private restOf(declaration: ts.Node): readonly Value[] | undefined {
    return ts.isParameter(declaration) && declaration.dotDotDotToken ? this.bindings.get(declaration) : undefined;
  }

  private step(): Value | undefined {
    const { node } = this;
    if (
      ts.isParenthesizedExpression(node) ||
      ts.isAssertionExpression(node) ||
      ts.isSatisfiesExpression(node) ||
      ts.isNonNullExpression(node) ||
      ts.isExportAssignment(node)
    )
      return this.at(node.expression);
    if (ts.isIdentifier(node) || ts.isPropertyAccessExpression(node)) return this.referent(node);
    if (ts.isCallExpression(node)) return this.at(node.expression).result(this.list(node.arguments)) ?? this;
    if (ts.isConditionalExpression(node))
      return this.at(this.at(node.condition).truth() === false ? node.whenFalse : node.whenTrue);
    if (ts.isBinaryExpression(node)) return this.operand(node);
    if (ts.isParameter(node) || ts.isBindingElement(node)) return this.argument(node);
    if (ts.isVariableDeclaration(node) || ts.isPropertyDeclaration(node) || ts.isEnumMember(node))
      return node.initializer ? this.at(node.initializer) : this;
    return this;
  }

  private referent(node: ts.Identifier | ts.PropertyAccessExpression): Value | undefined {
    if (ts.isPropertyAccessExpression(node)) {
      const owner = this.at(node.expression).resolved();
      if (!owner || ts.isObjectLiteralExpression(owner.node)) return owner?.property(node.name.text);
    } else if (node.text === 'undefined') return undefined;
    const { declaration } = this.project.origin(node);
    return declaration ? this.at(declaration) : this;
  }

  private operand({ left, operatorToken, right }: ts.BinaryExpression): Value | undefined {
    const operator = operatorToken.getText();
    if (operator === ',') return this.at(right);
    if (operator === '??') return this.at(this.at(left).resolved() ? left : right);
    if (operator !== '||' && operator !== '&&') return this;
    return this.at((this.at(left).truth() === false) === (operator === '&&') ? left : right);
  }

  private argument(node: ts.ParameterDeclaration | ts.BindingElement): Value | undefined {
    const fallback = node.initializer && this.at(node.initializer);
    if (ts.isParameter(node)) {
      const given = this.bindings.get(node);
      return given ? (given[0]?.resolved() ?? fallback) : this;
    }
    const whole = this.at(node.parent.parent);
    if (node.dotDotDotToken) return whole;
    const known = whole.resolved();
    if (known && !ts.isObjectLiteralExpression(known.node)) return this;
    return whole.property(nameOf(node.propertyName ?? node.name)) ?? fallback;
  }
}
