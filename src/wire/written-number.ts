// Reads numbers as people write them. Search, saving and the browser's number fields share this code.

// No wider exact number is accepted by every engine.
const MAX_WHOLE_DIGITS = 35;
const MAX_FRACTION_DIGITS = 30;

export const PLAIN_NUMBER = /^([+-]?)(\d*)(?:\.(\d+))?$/;

/** Gives one piece of a number, or of an amount in this currency, as the locale writes it. */
export function numberPart(
  part: 'decimal' | 'group' | 'currency',
  locale: string,
  currency?: string,
): string | undefined {
  const options = { numberingSystem: 'latn', minimumFractionDigits: 1 };
  const format = new Intl.NumberFormat(locale, currency ? { ...options, style: 'currency', currency } : options);
  return format.formatToParts(1234567.5).find(({ type }) => type === part)?.value;
}

export function localNumberPattern(locale: string, currency?: string): RegExp {
  const decimal = numberPart('decimal', locale, currency) ?? '.';
  const group = numberPart('group', locale, currency) ?? '';
  const separator = `[\\s'’${group}]`;
  // Groups of two come before the last group of three in India.
  const grouped = `[1-9]\\d{0,2}(?:${separator}\\d{2,3})*${separator}\\d{3}`;
  // Some locales write amounts of money with a dot, and other numbers with a comma.
  const point = group === '.' ? decimal : `${decimal}.`;
  return new RegExp(`^([+-]?)(${grouped}|\\d*)(?:[${point}](\\d+))?$`);
}

/** Gives the number as programs write it, with every digit that was typed. */
export function readWrittenNumber(pattern: RegExp, text: string): string | undefined {
  const bare = text
    .replace(/[\p{Sc}\p{Cf}\u066C]/gu, '')
    .replace(/[\u0660-\u0669\u06F0-\u06F9]/g, (arabic) => String(arabic.charCodeAt(0) % 16))
    .replace('\u066B', '.')
    .replace('−', '-');
  const [, sign = '', grouped = '', fraction = ''] = pattern.exec(bare.trim()) ?? [];
  const whole = grouped.replace(/\D/g, '');
  if (whole + fraction === '' || whole.length > MAX_WHOLE_DIGITS || fraction.length > MAX_FRACTION_DIGITS) return;
  return `${sign}${whole || '0'}${fraction && '.'}${fraction}`;
}
