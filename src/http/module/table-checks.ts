// Refuses mistakes that Nest would pass over in silence, leaving a table missing or unguarded.
import type { Type } from '@nestjs/common';
import { HOOKS } from '../../declare/hooks.js';
import { declaredColumns, declaredTable, type TableDeclaration } from '../../declare/metadata.js';
import { checkStrayMetadata, strayKeysOn } from '../../definition/stray-metadata.js';
import { DeclarationError } from '../../support/errors.js';
import { hasEnhancers } from '../nest-internals.js';

const RESERVED_NAMES = ['ajax', 'assets'];

export function checkName({ name }: TableDeclaration, taken: ReadonlyMap<string, Type>): void {
  if (!/^[a-z\d][\w-]*$/i.test(name) || RESERVED_NAMES.includes(name.toLowerCase())) {
    throw new DeclarationError(
      `"${name}" cannot be a table's name. Set "name" to letters, digits, "-" and "_", other than ${RESERVED_NAMES.join(' and ')}.`,
    );
  }
  // Express does not tell routes apart by case.
  const other = taken.get(name.toLowerCase());
  if (other) {
    throw new DeclarationError(
      `the name "${name}" is already taken by ${other.name}. Set another "name", and list each table in one module only.`,
    );
  }
}

/** No method of a table is a route handler, so Nest would never run a guard or read a role that is put on one. */
export function checkMethods(tableClass: Type, { options }: TableDeclaration): void {
  const misplaced = HOOKS.find((name) => name in options);
  if (misplaced)
    throw new DeclarationError(`"${misplaced}" would have no effect as an option. Make it a method of the class.`);
  const handlers = [...(options.actions ?? [])].map(({ settings }) => settings.handler);
  const called: unknown[] = [...HOOKS, ...handlers];
  for (
    let owner = tableClass.prototype as object | null;
    owner;
    owner = Object.getPrototypeOf(owner) as object | null
  ) {
    // Nest's decorators record themselves here when they stand on a property.
    if (hasEnhancers(owner)) {
      throw new DeclarationError(
        'a guard or interceptor on a column would have no effect. Put it on the class, or give the column a "permission".',
      );
    }
    checkStrayMetadata(owner, 'a column', tableClass.name, 'Give the column a "permission".');
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
      if (name === 'constructor' || typeof value !== 'function') continue;
      const method = value as object;
      if (hasEnhancers(method) || (called.includes(name) && strayKeysOn(method).length > 0)) {
        throw new DeclarationError(
          `the decorator on ${name}() would have no effect. Put guards, interceptors and metadata on the class, and decide about single actions in can().`,
        );
      }
    }
  }
}

/** Refuses a class that looks like a table but has got no routes. */
export function refuseStray(candidate: unknown): void {
  if (typeof candidate !== 'function') return;
  if (declaredTable(candidate)) {
    throw new DeclarationError(
      `${candidate.name} is provided with useFactory or useValue, so it cannot be discovered. List the class itself in "providers".`,
    );
  }
  if (declaredColumns(candidate).length > 0) {
    throw new DeclarationError(`${candidate.name} has columns but no @AsDataTable() of its own. Add one.`);
  }
}
