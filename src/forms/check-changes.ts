// Every posted value passes through here, whether it is for an edited row, a new row or an action.
import type { FieldErrors } from '../support/message.js';
import type { EntityInput, Input } from './inputs.js';
import type { Changes } from './read-changes.js';

/** A target is the object that a form fills in. */
export interface Target<Kind extends Input = EntityInput> {
  /** Sets the values, and adds those that it refuses to the changes' `errors`. */
  apply(changes: Changes<Kind>): Promise<void>;
  /** Checks the rules on the object as it now is. */
  validate(changes: Changes<Kind>): Promise<FieldErrors>;
}

/**
 * Gives the errors by input key, and throws none, so that a caller can gather those of several rows or nested forms.
 * A value that could not be read or set is reported as that, and not as the rule that its absence breaks.
 */
export async function checkChanges<Kind extends Input>(
  changes: Changes<Kind>,
  target: Target<Kind>,
): Promise<FieldErrors> {
  await target.apply(changes);
  return { ...(await target.validate(changes)), ...changes.errors };
}
