import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { memoize } from '../support/memoize.js';

export interface Asset {
  readonly type: string;
  readonly etag: string;
  readonly plain: Buffer;
  readonly gzipped: Buffer;
}

const TYPES: Record<string, string> = {
  js: 'text/javascript',
  css: 'text/css',
  svg: 'image/svg+xml',
  json: 'application/json',
  txt: 'text/plain',
};

/** DataTables names some translations by language and some by region. For a locale without one, English needs none. */
function translationFor(locale: string, files: Record<string, string>): string {
  const language = locale.split('-')[0]!;
  const regional = { zh: /-(TW|HK|Hant)/.test(locale) ? 'zh-HANT' : 'zh', nb: 'no-NB', nn: 'no-NO', en: '' }[language];
  const names = [regional ?? locale, language, `${language}-${language.toUpperCase()}`].map(
    (name) => `i18n/${name}.json`,
  );
  const found =
    names.find((name) => name in files) ?? Object.keys(files).find((name) => name.startsWith(`i18n/${language}-`));
  return found && language !== 'en' ? files[found]! : '{}';
}

/** The files are compiled into a module, which works the same in ESM, in CommonJS and after bundling. */
export const findAsset = memoize(async (name): Promise<Asset | undefined> => {
  const { FILES } = await import('./assets.generated.js');
  const locale = /^translation\.([a-z]{2,3}(?:-\w+)*)\.json$/.exec(name)?.[1];
  const text = locale ? translationFor(locale, FILES) : Object.hasOwn(FILES, name) ? FILES[name] : undefined;
  if (text === undefined) return undefined;
  const plain = Buffer.from(text);
  const etag = `W/"${createHash('sha256').update(plain).digest('base64url').slice(0, 16)}"`;
  return {
    type: `${TYPES[name.split('.').at(-1)!]}; charset=utf-8`,
    etag,
    plain,
    gzipped: gzipSync(plain, { level: 9 }),
  };
});
