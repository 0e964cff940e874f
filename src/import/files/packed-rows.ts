import { setImmediate as nextTurn } from 'node:timers/promises';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { DataTableLimits } from '../../declare/options.js';
import { coded } from '../../support/message.js';
import { type FileRow, type FileRows, tooLarge } from './cell.js';

const BATCH_ROWS = 1000;
const BATCH_CHARACTERS = 1_000_000;

/** Keeps a whole file's rows compressed, since it is read to its end before anything is written. */
export class PackedRows {
  count = 0;
  private readonly batches: Buffer[] = [];

  static async of(
    source: FileRows,
    { importRows, importBytes }: Required<DataTableLimits>,
    look: (row: FileRow) => void,
  ): Promise<PackedRows> {
    const packed = new PackedRows();
    const batch: FileRow[] = [];
    let [characters, packedCharacters] = [0, 0];
    const pack = (): void => {
      packed.batches.push(Buffer.from(deflateRawSync(JSON.stringify(batch.splice(0)), { level: 1 })));
      packedCharacters = characters;
    };
    for await (const rows of source) {
      for (const row of rows) {
        if (++packed.count > importRows) throw tooLarge(coded('fileRows', { max: importRows }));
        // A workbook can show one long text in any number of cells.
        for (const cell of row.cells) characters += typeof cell === 'string' ? cell.length : 1;
        if (characters > importBytes) throw tooLarge(coded('unpackedBytes', { max: importBytes }));
        look(row);
        if (batch.push(row) === BATCH_ROWS || characters - packedCharacters > BATCH_CHARACTERS) pack();
      }
    }
    if (batch.length > 0) pack();
    return packed;
  }

  /** Lets other requests in between batches, which a database inside the process would not. */
  async *[Symbol.asyncIterator](): AsyncGenerator<FileRow[]> {
    for (const batch of this.batches) {
      await nextTurn();
      yield JSON.parse(inflateRawSync(batch).toString()) as FileRow[];
    }
  }
}
