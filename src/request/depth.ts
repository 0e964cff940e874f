// Limits how deep a posted value may be, since the code that reads one is recursive and would run out of stack.
import { badRequest } from '../support/errors.js';

export const MOST_LEVELS = 256;

function isContainer(value: unknown): value is object {
  return typeof value === 'object' && value !== null && !ArrayBuffer.isView(value);
}

export function checkBodyDepth(body: unknown): void {
  let level = new Set([body].filter(isContainer));
  for (let depth = 0; level.size > 0; depth++) {
    if (depth > MOST_LEVELS) throw badRequest(`Parameters may be nested ${MOST_LEVELS} levels deep at most.`);
    level = new Set([...level].flatMap((container) => Object.values(container).filter(isContainer)));
  }
}

/** Measures JSON that comes as text, from a form or a file, without parsing it. */
export function isTooDeep(json: string): boolean {
  let [depth, inString] = [0, false];
  for (let at = 0; at < json.length && depth <= MOST_LEVELS; at++) {
    const character = json[at]!;
    if (character === '"') inString = !inString;
    else if (inString) at += Number(character === '\\');
    else if ('[{'.includes(character)) depth++;
    else if (']}'.includes(character)) depth--;
  }
  return depth > MOST_LEVELS;
}
