// Reads what class-validator's decorators say about a property, as far as a form can show it.
import { getMetadataStorage, type MetadataStorage } from 'class-validator';

export interface Rule {
  readonly name: string;
  readonly constraints: readonly unknown[];
}

export interface Bounds {
  minLength?: number;
  maxLength?: number;
  min?: number;
  max?: number;
}

export function declaredOn(owner: unknown): ReturnType<MetadataStorage['getTargetValidationMetadatas']> {
  return typeof owner === 'function' ? getMetadataStorage().getTargetValidationMetadatas(owner, '', false, false) : [];
}

export function rulesOf(owner: unknown, property: string): Rule[] {
  return declaredOn(owner)
    .filter(({ propertyName, each }) => propertyName === property && !each)
    .map(({ name, type, constraints = [] }) => ({
      name: type === 'customValidation' ? (name ?? type) : type,
      constraints: constraints as unknown[],
    }));
}

/** Counts rules with `each: true` too, which `rulesOf` leaves out. */
export function hasAnyRule(owner: unknown): boolean {
  return declaredOn(owner).length > 0;
}

export function hasRule(rules: readonly Rule[], ...names: string[]): boolean {
  return rules.some(({ name }) => names.includes(name));
}

function boundsOfRule({ name, constraints }: Rule): Bounds {
  const [first, second] = constraints as (number | undefined)[];
  if (name === 'isLength') return { minLength: first, maxLength: second };
  return ['minLength', 'maxLength', 'min', 'max'].includes(name) ? { [name]: first } : {};
}

/** Picks the tightest of the rules' bounds and the column's own. */
export function boundsOf(rules: readonly Rule[], own: Bounds): Bounds {
  const all = [own, ...rules.map(boundsOfRule)];
  const tightest = (name: keyof Bounds, pick: (...values: number[]) => number): number | undefined => {
    const values = all.flatMap((bounds) => bounds[name] ?? []);
    return values.length > 0 ? pick(...values) : undefined;
  };
  return {
    minLength: tightest('minLength', Math.max),
    maxLength: tightest('maxLength', Math.min),
    min: tightest('min', Math.max),
    max: tightest('max', Math.min),
  };
}

export function demandsValue(rules: readonly Rule[]): boolean {
  if (hasRule(rules, 'conditionalValidation')) return false;
  return hasRule(rules, 'isNotEmpty', 'isDefined', 'arrayNotEmpty') || (boundsOf(rules, {}).minLength ?? 0) > 0;
}
