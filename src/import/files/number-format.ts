// Says what a workbook's number format shows of a number.
import { format, getFormatDateInfo, getFormatFromId, getFormatInfo } from 'numfmt';
import { memoize } from '../../support/memoize.js';

/** Excel takes no longer code. */
const LONGEST_CODE = 255;
const PLAIN = /^(general|standard|@|)$/i;

/** Each reader's own settings choose the look of these built-in formats, so they name no currency and no order. */
const LOCAL_FORMATS: [ids: number[], code: string][] = [
  [[5, 6, 42], '#,##0'],
  [[7, 8, 44], '#,##0.00'],
  [[14, 27, 28, 29, 30, 31, 36, 50, 51, 52, 53, 54, 55, 56, 57, 58], 'yyyy-mm-dd'],
  [[22], 'yyyy-mm-dd hh:mm:ss'],
];

export interface NumberFormat {
  readonly isDate?: boolean;
  readonly showsDay?: boolean;
  readonly showsTime?: boolean;
  /** It counts past 24 hours, as `[h]:mm` does. */
  readonly isElapsed?: boolean;
  readonly isPercent?: boolean;
  readonly isScientific?: boolean;
  /** The number is shown rounded to this many decimals. */
  readonly decimals?: number;
  /** This is what it shows beside the digits, such as a currency. */
  readonly unit?: string;
}

/** Gives a style's format code, or nothing where numbers are shown as they are. */
export function formatCode(id: number, declared: string | undefined): string | undefined {
  const code = declared ?? LOCAL_FORMATS.find(([ids]) => ids.includes(id))?.[1] ?? getFormatFromId(id) ?? '';
  return PLAIN.test(code) || code.length > LONGEST_CODE ? undefined : code;
}

/** Gives empty text if the code is not valid, or hides the number. */
export function formatted(code: string, number: number): string {
  return format(code, number, { throws: false, invalid: '', overflow: '', nbsp: false }).trim();
}

const described = memoize((code): NumberFormat => {
  const { type, isDate, isPercent, maxDecimals, scale } = getFormatInfo(code);
  if (isDate) {
    const { year, day, month, hours, minutes, seconds } = getFormatDateInfo(code);
    const showsTime = hours || minutes || seconds;
    return {
      isDate,
      showsTime,
      showsDay: year || day || (month && !showsTime),
      isElapsed: /\[(h+|m+|s+)]/i.test(code),
    };
  }
  const rounds = ['number', 'grouped', 'currency'].includes(type) && scale === 1;
  return {
    isPercent,
    isScientific: type === 'scientific',
    decimals: isPercent ? maxDecimals + 2 : rounds ? maxDecimals : undefined,
    unit: formatted(code, 1).replace(/[\d\s.,()+-]/g, ''),
  };
});

export function numberFormat(code: string | undefined): NumberFormat {
  return code === undefined ? {} : described(code);
}
