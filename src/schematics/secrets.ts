// Which columns look like secrets, judged by their names and by their entity's.
import { humanize } from '../support/names.js';

const anyOf = (...patterns: string[]): string => `(${patterns.join('|')})`;

const SECRET_WORDS = `\\b${anyOf(
  'pass(word|wd|phrase|code)?|pwd?|\\w*secret|\\w*token|hash|salt|otp|totp|pin|cvv|cvc|credential|jwt|bearer',
  '(api|private|access|secret|encryption|signing|auth|master|licen[cs]e|stream|session|recovery|reset) ?key',
  '(recovery|backup|reset|verification|activation|confirmation|access|auth|authorization|security|invite|invitation|factor|mfa) code',
  'mnemonic|seed phrase|security answer|card number|ssn|connection string|dsn|encrypted',
)}s?\\d*\\b`;

const SECRET = new RegExp(`${SECRET_WORDS}|passw(or)?d`, 'i');
const ENDS_IN_SECRET = new RegExp(`${SECRET_WORDS}( (code|number|no|value))?$`, 'i');

/** `tokenType` and `credentialName` only say what secret there is. */
const ABOUT_SECRET = /\b(type|kind|role|mode|status|format|algorithm|name|label|description|endpoint|policy|scopes?)$/i;

/** Everyday things that share a word with a secret. */
const LOOK_ALIKE =
  /\b((commit|git|file|content|image|blur|geo|tx|transaction|block) hash|(boarding|season|day|bus|ski) pass|map pin)$/i;

/** Entities whose rows are secrets, beside those that are named after one. */
const HOLDS_SECRET = /\b(reset|verification|invite|invitation|magic link|two factor|mfa|(user|auth|login) session)s?$/i;

/** Such a column says no more than "the thing itself". */
const THE_THING = /^((hashed|raw|plain) )?(value|code|key|data|content|payload|digest)$/i;

function isSecretEntity(className: string): boolean {
  const words = humanize(className.replace(/(Entity|Model|Record)$/, ''));
  return !LOOK_ALIKE.test(words) && (ENDS_IN_SECRET.test(words) || HOLDS_SECRET.test(words));
}

/** For a column, `names` are its property's and its own in the database. */
export function isSecretColumn(names: readonly string[], holds: string, className: string): boolean {
  // `passwordChangedAt` and `saltGrams` tell nothing of a secret.
  if (holds === 'boolean' || holds === 'date' || holds === 'decimal' || holds === 'enum') return false;
  return names.map(humanize).some((words) => {
    if (THE_THING.test(words)) return isSecretEntity(className);
    if (ABOUT_SECRET.test(words) || LOOK_ALIKE.test(words)) return false;
    // A number is a secret as `pin` is, not as `tokenLimit`, `inputTokens` or `credentialId` are.
    if (holds === 'number') return ENDS_IN_SECRET.test(words) && !/\btokens$/i.test(words);
    return SECRET.test(words) && !(holds === 'uuid' && / id$/.test(words));
  });
}

export function isSecretEmbedded(name: string): boolean {
  return SECRET.test(humanize(name));
}

/**
 * A relation shows only a label and a key, which are judged on their own entity. A name is all there is to go by only
 * where that entity does not explain it, as in `apiKey: Setting`.
 */
export function pointsAtSecret(name: string, targetName: string): boolean {
  return ENDS_IN_SECRET.test(humanize(name)) && !SECRET.test(humanize(targetName));
}
