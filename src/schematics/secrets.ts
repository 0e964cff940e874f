// Judges which columns look like secrets, by their own names and by their entity's.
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

/** These everyday things share a word with a secret. */
const LOOK_ALIKE =
  /\b((commit|git|file|content|image|blur|geo|tx|transaction|block) hash|(boarding|season|day|bus|ski) pass|map pin)$/i;

/** The rows of these entities are secrets, although their names hold none of the words above. */
const SECRET_ENTITY = new RegExp(
  `\\b${anyOf(
    'reset|verification|invite|invitation|magic link|two factor|mfa|(user|auth|login) session',
    '(password (reset|recovery)|(e ?mail|phone) (verification|confirmation)) (request|attempt|link)',
    '(one time|single use|login|sign in|sms) code|(ssh|gpg|pgp|rsa|deploy) key',
  )}s?$`,
  'i',
);

/** A column with such a name holds whatever its entity is named after. */
const GENERIC_NAME =
  /^((hashed|raw|plain) )?(value|(code|key)( (value|data|text))?|data|json|sess|content|payload|digest)$/i;

/** Describes the entity that has the column. */
export interface Owner {
  readonly className: string;
  readonly propertyNames: readonly string[];
}

const wordsOf = ({ className }: Owner): string => humanize(className.replace(/(Entity|Model|Record)$/, ''));

/** A plain `Session` may also be a talk or a lesson. One that keeps logins has their data, and no title or start. */
function storesLogins(owner: Owner): boolean {
  const has = (name: RegExp): boolean => owner.propertyNames.some((property) => name.test(property));
  if (/\b(user|auth|login) sessions?$/i.test(wordsOf(owner))) return true;
  return /^sessions?$/i.test(wordsOf(owner)) && has(/^(data|json|sess|payload)$/) && !has(/^(title|name|topic|start)/);
}

function isSecretEntity(owner: Owner): boolean {
  const words = wordsOf(owner);
  return !LOOK_ALIKE.test(words) && (ENDS_IN_SECRET.test(words) || SECRET_ENTITY.test(words) || storesLogins(owner));
}

/** `names` are the column's property name and its name in the database. */
export function isSecretColumn(names: readonly string[], holds: string, owner: Owner): boolean {
  // A date or an amount, such as `passwordChangedAt` or `saltGrams`, gives no secret away.
  if (holds === 'boolean' || holds === 'date' || holds === 'decimal' || holds === 'enum') return false;
  return names.map(humanize).some((words) => {
    if (GENERIC_NAME.test(words)) return isSecretEntity(owner);
    // The id of a login is what its cookie holds.
    if (holds === 'text' && /^(s|session )?id$/i.test(words) && storesLogins(owner)) return true;
    if (ABOUT_SECRET.test(words) || LOOK_ALIKE.test(words)) return false;
    // A number is a secret only if its name ends in one: `pin` is, but `tokenLimit` and `inputTokens` are not.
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
