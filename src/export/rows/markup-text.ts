import type { Markup } from '../../wire/html.js';

const NAMED: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'", nbsp: ' ' };

function characterOf(entity: string, decimal?: string, hexadecimal?: string, name = ''): string {
  const code = decimal ? Number(decimal) : parseInt(hexadecimal ?? '', 16);
  if (code > 0 && code <= 0x10ffff) return String.fromCodePoint(code);
  return Object.hasOwn(NAMED, name) ? NAMED[name]! : entity;
}

/** Gives the text that a reader sees. The markup is sanitized or our own, so every `<` in it opens a tag. */
export function textOfMarkup({ markup }: Markup): string {
  return markup
    .replace(/<(br|\/(p|div|li|tr|h\d))\b[^>]*>/gi, '\n')
    .replace(/<[^>]*>/g, '')
    .replace(/&(?:#(\d+)|#x([\da-f]+)|(\w+));/gi, characterOf)
    .trim();
}
