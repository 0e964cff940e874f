// The symbol is registered, so that the ESM and CommonJS builds recognise each other's markup.
const MARKUP = Symbol.for('nestjs-datatables:markup');

/** Markup is HTML that is safe to insert as it is. Make it with the `html` tag. */
export interface Markup {
  readonly markup: string;
  toString(): string;
}

/** The `html` tag can interpolate these values. `null`, `undefined` and `false` leave nothing. */
export type HtmlValue = Markup | string | number | bigint | boolean | null | undefined | readonly HtmlValue[];

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };

export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => ENTITIES[character]!);
}

export function trustedMarkup(markup: string): Markup {
  return { [MARKUP]: true, markup, toString: () => markup, toJSON: () => markup } as Markup;
}

export function isMarkup(value: unknown): value is Markup {
  return typeof value === 'object' && value !== null && MARKUP in value;
}

function interpolate(value: HtmlValue): string {
  if (value === null || value === undefined || value === false) return '';
  if (isMarkup(value)) return value.markup;
  if (Array.isArray(value)) return value.map(interpolate).join('');
  return escapeHtml(String(value));
}

/**
 * Writes markup and escapes every interpolated value. Put quotes around attribute values.
 *
 * @example html`<strong title="${row.code}">${row.name}</strong>`
 */
export function html(strings: TemplateStringsArray, ...values: HtmlValue[]): Markup {
  return trustedMarkup(strings.reduce((result, text, index) => result + interpolate(values[index - 1]) + text));
}

/** Writes attributes with a leading space. `true` writes the bare name, and `false` and `undefined` nothing. */
export function attributes(values: Record<string, string | number | boolean | undefined>): Markup {
  const written = Object.entries(values).map(([name, value]) => {
    if (value === undefined || value === false) return '';
    return value === true ? ` ${name}` : ` ${name}="${escapeHtml(String(value))}"`;
  });
  return trustedMarkup(written.join(''));
}
