// Reads what a property's TypeScript type says about its values.
import ts from 'typescript';
import { humanize } from '../support/names.js';
import { nameOf } from './syntax.js';
import type { Value } from './value.js';

export type Choice = readonly [value: string | number, label: string];

export interface DeclaredType {
  /** This is the name of a primitive or a class, or else `array` or `unknown`. */
  readonly name: string;
  /** An enum or a union of literals has these members. */
  readonly choices?: readonly Choice[];
}

const UNKNOWN: DeclaredType = { name: 'unknown' };

function ofChoices(choices: readonly Choice[]): DeclaredType {
  return choices[0] ? { name: typeof choices[0][0], choices } : UNKNOWN;
}

function ofReference(type: Value, { typeName }: ts.TypeReferenceNode, depth: number): DeclaredType {
  const { declaration, name } = type.project.origin(typeName);
  if (declaration && ts.isTypeAliasDeclaration(declaration)) {
    const [argument] = (type.node as ts.TypeReferenceNode).typeArguments ?? [];
    const aliased = declaredType(type.beside(declaration.type), depth + 1);
    // An alias such as `Nullable<string>` stands for its argument.
    const passesOn = argument && aliased.name === declaration.typeParameters?.[0]?.name.text;
    return passesOn ? declaredType(type.beside(argument), depth + 1) : aliased;
  }
  if (!declaration || !ts.isEnumDeclaration(declaration)) return { name: name === 'Array' ? 'array' : name };
  return ofChoices(
    declaration.members.flatMap((member): Choice[] => {
      const value = type.project.checker.getConstantValue(member);
      return value === undefined ? [] : [[value, humanize(nameOf(member.name))]];
    }),
  );
}

export function declaredType(type: Value | undefined, depth = 0): DeclaredType {
  if (!type || depth > 10) return UNKNOWN;
  const { node } = type;
  if (ts.isArrayTypeNode(node) || ts.isTupleTypeNode(node)) return { name: 'array' };
  if (ts.isTypeLiteralNode(node)) return { name: 'Object' };
  if (ts.isTypeReferenceNode(node)) return ofReference(type, node, depth);
  if (ts.isLiteralTypeNode(node)) {
    const value = type.beside(node.literal).literal();
    return typeof value === 'string' || typeof value === 'number' ? ofChoices([[value, String(value)]]) : UNKNOWN;
  }
  if (!ts.isUnionTypeNode(node))
    return /^(string|number|boolean|bigint)$/.test(node.getText()) ? { name: node.getText() } : UNKNOWN;
  const parts = node.types
    .filter((part) => !/^(null|undefined)$/.test(part.getText()))
    .map((part) => declaredType(type.beside(part), depth + 1));
  if (parts.every(({ choices }) => choices)) return ofChoices(parts.flatMap(({ choices }) => choices!));
  return { name: parts[0]!.name };
}

/** Gives the type's text, or `unknown` if it would need an import. The table needs only the property's name. */
export function annotationOf(type: Value | undefined): string {
  const text = type?.node.getText().replace(/\s+/g, ' ') ?? '';
  return /^(string|number|boolean|Date|null|\[\]|\s|\|)+$/.test(text) ? text : 'unknown';
}
