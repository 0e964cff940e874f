// Runs class-validator on the table class and on the entity, and keeps what it says about the form's own fields.
import { validate } from 'class-validator';
import { entityValue, plainValue } from '../definition/entity-value.js';
import { propertyOf } from '../definition/properties.js';
import { hasInstances } from '../definition/value-objects.js';
import type { Field } from '../query/field.js';
import { cellValue } from '../source/cell-value.js';
import { edited, type FieldErrors, phrase } from '../support/message.js';
import { type Dictionary, remembering } from '../support/objects.js';
import { instantiate } from '../support/typeorm-internals.js';
import type { CellValue } from '../wire/values.js';
import { inWholeUnits } from './amounts.js';
import type { Input, EntityInput } from './inputs.js';
import { ruleMessages } from './rule-messages.js';
import { hasAnyRule, hasRule, type Rule } from './rules.js';
import { withoutWord } from './secrets.js';

const NUMBER_RULES = ['min', 'max', 'isNumber', 'isInt', 'isPositive', 'isNegative', 'isDivisibleBy'];

/** Makes a class with the table's decorators that can be constructed without the table's providers. */
export function rulesClassOf(tableClass: { prototype: unknown }): new () => object {
  class Rules {}
  Object.setPrototypeOf(Rules, tableClass);
  Object.setPrototypeOf(Rules.prototype, tableClass.prototype as object);
  return Rules;
}

/** Exact decimals and days are text, which rules such as `@Min` and `@MinDate` would refuse outright. */
export function shapedFor(rules: readonly Rule[], field: Field, value: unknown): unknown {
  if (value instanceof Date) return hasRule(rules, 'isDateString', 'isIso8601') ? value.toISOString() : value;
  if (field.type === 'boolean' && typeof value === 'number' && hasRule(rules, 'isBoolean')) return value !== 0;
  if (field.type === 'decimal' || field.type === 'bigint') {
    if (value === null || value === undefined) return value;
    if (hasRule(rules, ...NUMBER_RULES)) return Number(value);
    return typeof value === 'number' ? String(value) : value;
  }
  const wantsDate = field.type === 'date' && hasRule(rules, 'isDate', 'minDate', 'maxDate');
  return wantsDate && typeof value === 'string' ? new Date(value) : value;
}

interface Snapshot {
  readonly subject: object;
  readonly values: Map<PropertyKey, unknown>;
}

/** Freezes the object's present values behind a proxy. A copy would run its getters and setters, and lack its private fields. */
function snapshotOf(holder: object): Snapshot {
  const data = Object.entries(Object.getOwnPropertyDescriptors(holder)).filter(([, property]) => 'value' in property);
  const values = new Map<PropertyKey, unknown>(data.map(([name, { value }]) => [name, value]));
  const get = (_: object, name: PropertyKey): unknown =>
    values.has(name) ? values.get(name) : Reflect.get(holder, name);
  return { subject: new Proxy(holder, { get }), values };
}

const hasRules = remembering<object, boolean>(hasAnyRule);

/** An import of many rows need not pay for rules that nobody has declared. */
function isValidated(rulesClass: object, inputs: readonly EntityInput[], entity: object): boolean {
  return hasRules(rulesClass) || hasRules(entity.constructor) || inputs.some(({ member }) => member.embeddedMetadata);
}

/** Holds the objects to validate, each with its inputs by property. Later changes to the entity do not reach them. */
export type Subjects = Map<object, Map<string, Input>>;

/** The table's rules are about what the form holds, not about the object that a transformer makes of it. */
function asTyped({ field, relation }: EntityInput, own: unknown): unknown {
  const isMade = !relation && field.column?.transformer && (hasInstances(own) || field.type === 'instant');
  return isMade && own !== undefined && !(own instanceof Date) ? plainValue(field, cellValue(field, own)) : own;
}

export function subjectsOf(
  rulesClass: new () => object,
  inputs: readonly EntityInput[],
  entity: object,
  row: Readonly<Record<string, CellValue>>,
): Subjects {
  if (!isValidated(rulesClass, inputs, entity)) return new Map();
  const table = Object.assign<object, Dictionary>(new rulesClass(), row);
  const subjects: Subjects = new Map([[table, new Map<string, EntityInput>()]]);
  const copies = new Map<object, Snapshot>();
  for (const input of inputs) {
    const { member, column } = input;
    const [own, cell] = [propertyOf(entity, member), row[column.key]];
    // The entity lacks a column that is not selected, or whose default is still to come.
    const value = own === undefined && cell !== undefined && !input.relation ? entityValue(input.field, cell) : own;
    const whole = column.stored && own !== undefined ? inWholeUnits(column, entity, own) : asTyped(input, value);
    table[column.key] = shapedFor(input.tableRules, input.field, whole);
    subjects.get(table)!.set(column.key, input);

    const embeddeds = member.embeddedMetadata?.embeddedMetadataTree ?? [];
    const holder = embeddeds.reduce(
      (parent, embedded) => (parent as Dictionary)[embedded.propertyName] ?? instantiate(embedded),
      entity,
    );
    const snapshot = copies.get(holder) ?? copies.set(holder, snapshotOf(holder)).get(holder)!;
    if (!input.relation)
      snapshot.values.set(
        member.propertyName,
        shapedFor(input.entityRules, column.stored ?? input.field, column.stored ? own : value),
      );
    subjects.set(
      snapshot.subject,
      (subjects.get(snapshot.subject) ?? new Map<string, EntityInput>()).set(member.propertyName, input),
    );
  }
  return subjects;
}

export async function violationsOf(subjects: Subjects): Promise<FieldErrors> {
  const errors: FieldErrors = {};
  for (const [subject, inputs] of subjects) {
    for (const error of await validate(subject, { forbidUnknownValues: false })) {
      const column = inputs.get(error.property)?.column;
      if (!column) continue;
      const { key, title, options } = column;
      const messages = ruleMessages(error, title).map((message) =>
        options.writeOnly ? edited(message, (text) => withoutWord(text, error.value)) : message,
      );
      // The table and the entity may have the same rule.
      const byEnglish = new Map([...(errors[key] ?? []), ...messages].map((message) => [phrase(message), message]));
      errors[key] = [...byEnglish.values()];
    }
  }
  return errors;
}
