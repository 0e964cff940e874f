import type { Condition } from './query.js';

export const ALWAYS: Condition = Object.freeze({ kind: 'and', conditions: Object.freeze([]) });
export const NEVER: Condition = Object.freeze({ kind: 'or', conditions: Object.freeze([]) });

function group(kind: 'and' | 'or', members: readonly Condition[], neutral: Condition, decisive: Condition): Condition {
  if (members.includes(decisive)) return decisive;
  // An `and` inside an `and` stays whole: the two ends of a range must hold for the same element of a list.
  const conditions = members.flatMap((member) => {
    if (member === neutral) return [];
    return kind === 'or' && member.kind === 'or' ? member.conditions : [member];
  });
  return conditions.length > 1 ? { kind, conditions } : (conditions[0] ?? neutral);
}

export function and(conditions: readonly Condition[]): Condition {
  return group('and', conditions, ALWAYS, NEVER);
}

export function or(conditions: readonly Condition[]): Condition {
  return group('or', conditions, NEVER, ALWAYS);
}

export function not(condition: Condition): Condition {
  if (condition === ALWAYS) return NEVER;
  if (condition === NEVER) return ALWAYS;
  return condition.kind === 'not' ? condition.condition : { kind: 'not', condition };
}

export function leavesOf(condition: Condition): Condition[] {
  if (condition.kind === 'not') return leavesOf(condition.condition);
  return 'conditions' in condition ? condition.conditions.flatMap(leavesOf) : [condition];
}

/** Finds the field that all of an `and`'s comparisons are about, if there is one. */
export function rangeField(condition: Condition): string | undefined {
  if (condition.kind === 'compare') return condition.field;
  if (condition.kind !== 'and') return undefined;
  const [first, ...others] = condition.conditions.map(rangeField);
  return others.every((field) => field === first) ? first : undefined;
}

/** Describes a search of one field's text that passes over the values in `except`. */
export type TextSearch = Extract<Condition, { kind: 'text' }> & { readonly except: readonly string[] };

/** Recognizes a search of text, by itself or in the `and` that leaves out a column's declared choices. */
export function textSearchOf(condition: Condition): TextSearch | undefined {
  if (condition.kind === 'text') return { ...condition, except: [] };
  if (condition.kind !== 'and' || condition.conditions.length !== 2) return undefined;
  const [text, other] = condition.conditions as [Condition, Condition];
  const listed = other.kind === 'not' ? other.condition : undefined;
  const isPair = text.kind === 'text' && listed?.kind === 'in' && listed.field === text.field;
  return isPair ? { ...text, except: listed.values.map(String) } : undefined;
}

/** A custom condition with this `filter` stands for the `where` of the view in its `value`. */
export const VIEW_FILTER = '_view';
