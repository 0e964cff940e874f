// Finds a text file's encoding. Only a legacy code page is a guess, and it is never a silent one.
import { isUtf8 } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { badRequest, quoted } from '../../support/errors.js';
import { coded } from '../../support/message.js';

const CHUNK_BYTES = 32 * 1024;

/** Windows saves in these code pages for the languages that do not use Windows-1252. */
const CODE_PAGES: Record<string, RegExp> = {
  'windows-1250': /^(cs|hr|hu|pl|ro|sk|sl|sq)\b/,
  'windows-1251': /^(be|bg|mk|ru|uk)\b/,
  'windows-1253': /^el\b/,
  'windows-1254': /^tr\b/,
  'windows-1255': /^he\b/,
  'windows-1256': /^(ar|fa)\b/,
  'windows-1257': /^(et|lt|lv)\b/,
  shift_jis: /^ja\b/,
  'euc-kr': /^ko\b/,
  big5: /^zh-(TW|HK|Hant)\b/,
  gbk: /^zh\b/,
};

/** Another code page, or UTF-8 with a stray byte, looks like this when it is read as Windows-1252. */
const GARBLED = /[\x80-\x9f]|[a-z][ŽŠŸ]|\p{L}[‚ƒ„†‡ˆ‰˜¡¢£¤¥¦§¨¯±³¹¼¾¿]\p{Ll}|[À-ÿ]{4}|Ã[\xa0-¿]|â€/u;

export interface Encoding {
  readonly name: string;
  readonly isGuess: boolean;
  /** A person reads the messages, so they name no parameter. */
  readonly isForPerson: boolean;
}

function markedEncoding(bytes: Buffer): string | undefined {
  const start = bytes.toString('hex', 0, 4);
  if (start === 'fffe0000' || start === '0000feff') throw badRequest(coded('badEncoding'));
  if (start.startsWith('efbbbf')) return 'utf-8';
  return start.startsWith('fffe') ? 'utf-16le' : start.startsWith('feff') ? 'utf-16be' : undefined;
}

/** Separators and line ends have a zero byte in UTF-16, always on the same side. */
function unmarkedUtf16(bytes: Buffer): string | undefined {
  const sample = bytes.subarray(0, 2000);
  const zerosAt = (side: number): number => sample.filter((byte, at) => byte === 0 && at % 2 === side).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (Math.abs(even - odd) < sample.length / 8) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

export function encodingOf(bytes: Buffer, named: string, locale: string, isForPerson: boolean): Encoding {
  const known = markedEncoding(bytes) ?? (named || unmarkedUtf16(bytes)) ?? (isUtf8(bytes) ? 'utf-8' : undefined);
  const name = known ?? Object.keys(CODE_PAGES).find((page) => CODE_PAGES[page]!.test(locale)) ?? 'windows-1252';
  try {
    return { name: new TextDecoder(name).encoding, isGuess: known === undefined, isForPerson };
  } catch {
    throw badRequest(`The encoding ${quoted(name)} is not known. Try utf-8, windows-1252 or macintosh.`);
  }
}

export function* decoded(bytes: Buffer, { name, isGuess, isForPerson }: Encoding): Generator<string> {
  const decoder = new TextDecoder(name, { fatal: true });
  for (let at = 0; at < bytes.length + CHUNK_BYTES; at += CHUNK_BYTES) {
    let text: string;
    try {
      // Without `stream`, Node reads Windows-1252 as Latin-1.
      text = decoder.decode(bytes.subarray(at, at + CHUNK_BYTES), { stream: at < bytes.length });
    } catch {
      throw badRequest(isForPerson ? coded('chooseEncoding') : coded('notInEncoding', { encoding: name }));
    }
    const garbled = isGuess && name === 'windows-1252' ? text.search(GARBLED) : -1;
    if (garbled >= 0) {
      const sample = quoted(text.slice(Math.max(0, garbled - 10), garbled + 10));
      throw badRequest(isForPerson ? coded('chooseEncoding') : coded('garbled', { encoding: name, text: sample }));
    }
    yield text;
  }
}
