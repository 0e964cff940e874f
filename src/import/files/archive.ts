// Reads the XML parts of a workbook as streams, since a tree of a large sheet would take hundreds of megabytes.
import type { Readable } from 'node:stream';
import { promisify } from 'node:util';
import { SaxesParser } from 'saxes';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { badRequest, RequestError } from '../../support/errors.js';
import { coded } from '../../support/message.js';
import { tooLarge } from './cell.js';

const MOST_PARTS = 10_000;
const MOST_DEPTH = 100;
/** The parser holds whatever stands between two tags. */
const MOST_BETWEEN_TAGS = 4_000_000;

export type Attributes = Record<string, string | undefined>;

/** Tags come without their prefixes. */
export interface XmlListener {
  open?(tag: string, attributes: Attributes, parent: string | undefined): void;
  /** `text` is what stands right before the closing tag. */
  close?(tag: string, text: string, parent: string | undefined): void;
}

function damaged(error: unknown): unknown {
  if (error instanceof RequestError) return error;
  return badRequest(coded('damagedWorkbook'));
}

export class Archive {
  private constructor(
    private readonly zip: ZipFile,
    private readonly parts: ReadonlyMap<string, Entry>,
  ) {}

  static async open(bytes: Buffer): Promise<Archive> {
    const parts = new Map<string, Entry>();
    return new Promise<Archive>((resolve, reject) => {
      yauzl.fromBuffer(bytes, { lazyEntries: true }, (error, zip) => {
        if (error) return reject(error);
        if (zip.entryCount > MOST_PARTS) return reject(tooLarge(coded('manyWorkbookParts')));
        zip.on('entry', (entry: Entry) => {
          parts.set(entry.fileName.toLowerCase(), entry);
          zip.readEntry();
        });
        zip.on('error', reject).on('end', () => resolve(new Archive(zip, parts)));
        zip.readEntry();
      });
    }).catch((error: unknown) => {
      throw damaged(error);
    });
  }

  has(path: string): boolean {
    return this.parts.has(path.toLowerCase());
  }

  /** Gives a part's text in pieces. A part that is longer than it says counts as damaged. */
  async *text(path: string, mostBytes: number, encoding: BufferEncoding): AsyncGenerator<string> {
    try {
      const entry = this.parts.get(path.toLowerCase())!;
      if (entry.uncompressedSize > mostBytes) throw tooLarge(coded('largeWorkbook'));
      const content = await promisify<Entry, Readable>(this.zip.openReadStream.bind(this.zip))(entry);
      yield* content.setEncoding(encoding) as AsyncIterable<string>;
    } catch (error) {
      throw damaged(error);
    }
  }

  /** Pauses after each piece of the part. */
  async *stream(path: string, mostBytes: number, listener: XmlListener): AsyncGenerator<void> {
    const parser = new SaxesParser({ position: false });
    const open: string[] = [];
    let [text, sinceTag] = ['', 0];
    parser.on('text', (piece) => (text += piece));
    parser.on('cdata', (piece) => (text += piece));
    parser.on('opentag', ({ name, attributes }) => {
      const tag = name.slice(name.indexOf(':') + 1);
      listener.open?.(tag, attributes as Attributes, open.at(-1));
      if (open.push(tag) > MOST_DEPTH) throw new Error('Nested too deeply.');
      text = '';
      sinceTag = 0;
    });
    parser.on('closetag', () => {
      const tag = open.pop()!;
      listener.close?.(tag, text, open.at(-1));
      text = '';
    });
    try {
      for await (const piece of this.text(path, mostBytes, 'utf8')) {
        if ((sinceTag += piece.length) > MOST_BETWEEN_TAGS) throw tooLarge(coded('longWorkbookText'));
        parser.write(piece);
        yield;
      }
      parser.close();
    } catch (error) {
      throw damaged(error);
    }
  }

  async read(path: string, mostBytes: number, listener: XmlListener): Promise<void> {
    const pieces = this.stream(path, mostBytes, listener);
    while (!(await pieces.next()).done);
  }
}
