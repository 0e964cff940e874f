import { closest } from 'fastest-levenshtein';
import { coded, type FieldErrors, type Message, phrase } from './message.js';

/** This is a refusal meant for the client. The HTTP edge turns it into Nest's exception for that status. */
export class RequestError extends Error {
  /** This goes to the log, when the cause is in the app and not in the request. */
  hint?: string;
  /** These properties are added to the answer's body. */
  details?: object;
  /** The reason lists these ids as its `rows`. */
  namedRows?: readonly string[];

  constructor(
    readonly status: number,
    readonly reason: Message,
    readonly errors?: FieldErrors,
  ) {
    super(phrase(reason));
  }
}

export function badRequest(message: Message): RequestError {
  return new RequestError(400, message);
}

/** Throws a 422 if there are any errors. */
export function throwIfInvalid(errors: FieldErrors): void {
  if (Object.keys(errors).length === 0) return;
  const opening = coded('invalidValues', { keys: Object.keys(errors).join(', ') });
  throw new RequestError(422, { ...opening, lines: errors }, errors);
}

/** Tells the developer of a mistake in a table's declaration. */
export class DeclarationError extends Error {
  override readonly name = 'DeclarationError';
}

/** Runs `resolve`, and says where a declaration error inside it happened. */
export function within<Result>(place: string, resolve: () => Result): Result {
  try {
    return resolve();
  } catch (error) {
    throw error instanceof DeclarationError ? new DeclarationError(`${place}: ${error.message}`) : error;
  }
}

export function suggest(wrong: string, valid: readonly string[]): string {
  if (valid.length === 0) return 'There is none to choose from.';
  return `Did you mean "${closest(wrong, valid)}"? Valid names: ${valid.join(', ')}.`;
}

/** Cuts a client's text short, so that an answer that repeats it stays small. */
export function shortened(text: string, most = 60): string {
  return text.length > most ? `${text.slice(0, most)}…` : text;
}

/** Quotes a client's text in a message. */
export function quoted(text: string): string {
  return JSON.stringify(shortened(text));
}

/** Cuts a very long message short, since a validation rule or a hook may repeat a whole value in it. */
export function readable(message: string): string {
  return message.length > 2000 ? `${shortened(message, 200)}${message.slice(-100)}` : message;
}

export function timedOut(timeoutMs: number): RequestError {
  return new RequestError(503, coded('timedOut', { max: timeoutMs }));
}

/** Makes the error for a client that has left. Nobody reads it, and its status is the one that proxies log. */
export function clientLeft(): RequestError {
  return new RequestError(499, 'The client left before the answer.');
}

/** Gives the status and the message of an error that is meant for the client: ours, or a hook's `HttpException`. */
export function refusalIn(error: unknown): { statusCode: number; message: Message } | undefined {
  if (error instanceof RequestError) return { statusCode: error.status, message: error.reason };
  const { getStatus, message } = (error ?? {}) as { getStatus?: () => number; message: string };
  return typeof getStatus === 'function' ? { statusCode: getStatus.call(error), message } : undefined;
}
