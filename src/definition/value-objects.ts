// Only a transformer knows how to make its objects, so it is asked to, and its answer is checked.
import { isNumeric } from '../query/field.js';
import { exactJson, isObjectLiteral } from '../support/objects.js';
import type { EntityField } from './entity-schema.js';
import { asJson, attempt, loadedFrom, type LoadedType, reloaded, transformed } from './loaded-type.js';

function isShownAs({ type }: EntityField, made: unknown, wanted: unknown): boolean {
  const [shown, typed] = [asJson(made), asJson(wanted)];
  if (shown === undefined) return false;
  if (typeof shown === 'object' || typeof typed === 'object') return exactJson(shown) === exactJson(typed);
  const [one, other] = [shown, typed].map(String) as [string, string];
  if (type === 'instant') return Date.parse(one) === Date.parse(other);
  return one === other || (isNumeric(type) && Number(one) === Number(other));
}

/** Says whether a class of the app's has made the value, or the elements of a list. */
export function hasInstances(value: unknown): boolean {
  return [value].flat().some((item) => typeof item === 'object' && item !== null && !isObjectLiteral(item));
}

/** Finds the value that the transformer loads and a row shows as `plain`, or `undefined` if there is none. */
export function builtValue(field: EntityField, plain: unknown): unknown {
  const column = field.column!;
  const viaSave = reloaded(column, plain);
  if (isShownAs(field, viaSave, plain)) return viaSave;
  // `to` may call a method that only the real object has. Then `from` may take the value as it is shown.
  const isDocument = typeof asJson(plain) === 'object';
  const viaLoad = loadedFrom(column, isDocument && field.storage === 'text' && !field.list ? exactJson(plain) : plain);
  if (isShownAs(field, viaLoad, plain)) return viaLoad;
  if (!isDocument || viaSave === undefined) return undefined;
  // A document may come back with defaults, or with its keys in another order.
  return hasInstances(viaSave) ? viaSave : plain;
}

/** Says whether its objects can be made again from what a row shows. A `Set` or a private field shows nothing. */
export function canBuild(field: EntityField, { samples = [] }: LoadedType): boolean {
  const storedAs = (value: unknown): unknown => attempt(() => exactJson(transformed(field.column!, value)));
  const usable = samples.filter((sample) => asJson(sample) !== undefined && storedAs(sample) !== undefined);
  const survives = (sample: unknown): boolean => {
    const shown = asJson(sample);
    const made = builtValue(field, field.type === 'instant' && typeof shown === 'string' ? new Date(shown) : shown);
    if (made === undefined) return false;
    // A cipher with a salt never stores the same twice, so there the shown value has to vouch for it.
    const isSalted = storedAs(sample) !== storedAs(sample);
    return isSalted ? !hasInstances(sample) || exactJson(shown) !== '{}' : storedAs(made) === storedAs(sample);
  };
  return usable.length > 0 && usable.every(survives);
}
