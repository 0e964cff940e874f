// The message of a 422 repeats each field's errors, because many exception filters pass on nothing else.
const OPENING = 'Some values are not valid: ';

export function invalidValuesMessage(errors: Record<string, string[]>, firstLine: string): string {
  const lines = Object.entries(errors).map(([key, messages]) => `${key}: ${messages.join(' ').replaceAll('\n', ' ')}`);
  return [firstLine, ...lines].join('\n');
}

export function errorsInMessage(message: string): Record<string, string[]> | undefined {
  const lines = [...message.matchAll(/\n(.+?): (.*)/g)];
  if (lines.length === 0) return undefined;
  // In any language, the first line ends with the keys of the others and a full stop.
  const listsKeys = message.slice(0, lines[0]!.index - 1).endsWith(lines.map(([, key]) => key).join(', '));
  if (!listsKeys && !message.includes(OPENING)) return undefined;
  return Object.fromEntries(lines.map(([, key, text]) => [key!, [text!]]));
}
