// Guards read metadata from a table's class only. On a column or a handler, a role would protect nothing.
import { DeclarationError } from '../support/errors.js';
import { log } from '../support/log.js';

/** The compiler, Nest's injector, Swagger and tracing libraries write these keys. */
const HARMLESS =
  /^(design|self|optional):|^swagger\/|\b(trac(e|ed|er|ing)|span|otel|(open)?telemetry|sentry|metrics?)\b/;
const RESTRICTING =
  /\b(roles?|permissions?|privileges?|polic(y|ies)|abilit(y|ies)|guards?|admin|acl|rbac|scopes|authori[sz]\w+)\b/;

/** Spaces out a key, so that `requiredRoles` and `ROLES_KEY` both hold the word "roles". */
function wordsOf(key: unknown): string {
  return String(key)
    .replace(/(?<=[a-z])(?=[A-Z])|_/g, ' ')
    .toLowerCase();
}

/** Lists the metadata keys of a method or a prototype that are not known to be harmless. */
export function strayKeysOn(holder: object): unknown[] {
  return (Reflect.getOwnMetadataKeys(holder) as unknown[]).filter((key) => !HARMLESS.test(wordsOf(key)));
}

// A request-scoped table is checked again for each request.
const warnedOf = new WeakSet<object>();

/** Refuses metadata that is named like a restriction, and warns of metadata that might be one. */
export function checkStrayMetadata(holder: object, place: string, owner: string, advice: string): void {
  const keys = strayKeysOn(holder);
  if (keys.some((key) => RESTRICTING.test(wordsOf(key)))) {
    throw new DeclarationError(`the decorator on ${place} would have no effect. ${advice}`);
  }
  if (keys.length === 0 || warnedOf.has(holder)) return;
  warnedOf.add(holder);
  log.warn(
    `${owner}: no guard sees the metadata "${keys.map(String).join('", "')}" on ${place}. If it restricts access: ${advice}`,
  );
}
