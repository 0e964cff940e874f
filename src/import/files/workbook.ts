// Reads what a sheet's cells refer to: the workbook's texts, number formats and first day.
import { posix } from 'node:path';
import { badRequest } from '../../support/errors.js';
import { coded } from '../../support/message.js';
import { Archive } from './archive.js';
import { tooLarge } from './cell.js';
import { formatCode } from './number-format.js';

const MOST_INDEX_BYTES = 4_000_000;
const MOST_STYLE_BYTES = 30_000_000;
/** Excel allows about 250. */
const MOST_FORMATS = 5000;

export interface Workbook {
  readonly archive: Archive;
  readonly sheets: readonly { readonly name: string; readonly path: string; readonly isHidden: boolean }[];
  readonly texts: readonly string[];
  /** A cell's style is an index into these format codes. */
  readonly formats: readonly (string | undefined)[];
  readonly startsIn1904: boolean;
}

/** Characters that XML cannot hold are written as `_x000D_`. */
export function unescaped(text: string): string {
  return text.replace(/_x([\da-fA-F]{4})_/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
}

async function linksOf(archive: Archive, part: string): Promise<{ id?: string; type: string; path: string }[]> {
  const folder = posix.dirname(part);
  const list = posix.join(folder, '_rels', `${posix.basename(part)}.rels`);
  const links: Awaited<ReturnType<typeof linksOf>> = [];
  if (!archive.has(list)) return links;
  await archive.read(list, MOST_INDEX_BYTES, {
    open(_, { Id: id, Type: type, Target: target }) {
      if (type && target)
        links.push({ id, type: posix.basename(type), path: posix.resolve('/', folder, target).slice(1) });
    },
  });
  return links.filter(({ path }) => archive.has(path));
}

async function textsOf(archive: Archive, path: string, mostBytes: number): Promise<string[]> {
  const texts: string[] = [];
  let whole = '';
  await archive.read(path, mostBytes, {
    close(tag, text, parent) {
      // `rPh` holds the pronunciation.
      if (tag === 't' && parent !== 'rPh') whole += text;
      if (tag !== 'si') return;
      texts.push(unescaped(whole));
      whole = '';
    },
  });
  return texts;
}

async function formatsOf(archive: Archive, path: string): Promise<Workbook['formats']> {
  const codes = new Map<string | undefined, string | undefined>();
  const ids: string[] = [];
  await archive.read(path, MOST_STYLE_BYTES, {
    open(_, { numFmtId = '0', formatCode }, parent) {
      if (parent === 'numFmts') codes.set(numFmtId, formatCode);
      if (parent === 'cellXfs') ids.push(numFmtId);
    },
  });
  const used = new Set(ids);
  if (used.size > MOST_FORMATS) throw tooLarge(coded('largeWorkbook'));
  const formats = new Map([...used].map((id) => [id, formatCode(Number(id), codes.get(id))]));
  return ids.map((id) => formats.get(id));
}

export async function openWorkbook(bytes: Buffer, mostBytes: number): Promise<Workbook> {
  const archive = await Archive.open(bytes);
  const main = (await linksOf(archive, '')).find(({ type }) => type === 'officeDocument')?.path;
  const links = main?.endsWith('.xml') ? await linksOf(archive, main) : [];
  if (!links.some(({ type }) => type === 'worksheet')) {
    throw badRequest(coded(archive.has('content.xml') ? 'openDocument' : 'otherArchive'));
  }

  const sheets: Workbook['sheets'][number][] = [];
  let startsIn1904 = false;
  await archive.read(main!, MOST_INDEX_BYTES, {
    open(tag, attributes) {
      const { name = '', state = 'visible', date1904 } = attributes;
      if (tag === 'workbookPr') startsIn1904 ||= date1904 === '1' || date1904 === 'true';
      if (tag !== 'sheet') return;
      const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1];
      const link = links.find((candidate) => candidate.id === id && candidate.type === 'worksheet');
      if (link) sheets.push({ name: unescaped(name), path: link.path, isHidden: state !== 'visible' });
    },
  });
  const [texts, styles] = ['sharedStrings', 'styles'].map((wanted) => links.find(({ type }) => type === wanted)?.path);
  return {
    archive,
    sheets,
    startsIn1904,
    texts: texts ? await textsOf(archive, texts, mostBytes) : [],
    formats: styles ? await formatsOf(archive, styles) : [],
  };
}
