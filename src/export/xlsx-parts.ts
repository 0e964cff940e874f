// The fixed parts of a workbook with one sheet (ECMA-376, SpreadsheetML).
import { escapeHtml } from '../wire/html.js';

export const PROLOGUE = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
const SCHEMAS = 'http://schemas.openxmlformats.org';
export const MAIN = `${SCHEMAS}/spreadsheetml/2006/main`;
const RELATIONSHIPS = `${SCHEMAS}/officeDocument/2006/relationships`;
export const SHEET_PATH = 'xl/worksheets/sheet1.xml';

const MOST_DECIMALS = 6;

/** Positions in the style sheet's list of cell formats. */
export const STYLE = {
  heading: 1,
  text: 2,
  day: 3,
  moment: 4,
  decimals: (count: number | undefined): number => (count && count <= MOST_DECIMALS ? 4 + count : 0),
};

function styleSheet(): string {
  const decimals = Array.from({ length: MOST_DECIMALS }, (_, index) => 164 + index);
  const custom = decimals.map((id, index) => `<numFmt numFmtId="${id}" formatCode="0.${'0'.repeat(index + 1)}"/>`);
  const format = (id: number, font = 0): string =>
    `<xf numFmtId="${id}" fontId="${font}" fillId="0" borderId="0" xfId="0" applyNumberFormat="1" applyFont="1"/>`;
  // 49 is text; 14 and 22 are a date, and a date with a time, in the reader's own locale.
  const formats = [format(0), format(49, 1), ...[49, 14, 22, ...decimals].map((id) => format(id))];
  const font = (weight: string): string => `<font>${weight}<sz val="11"/><name val="Calibri"/></font>`;
  return (
    `<styleSheet xmlns="${MAIN}"><numFmts count="${custom.length}">${custom.join('')}</numFmts>` +
    `<fonts count="2">${font('')}${font('<b/>')}</fonts>` +
    '<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>' +
    '<borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs>' +
    `<cellXfs count="${formats.length}">${formats.join('')}</cellXfs></styleSheet>`
  );
}

function relationships(targets: Record<string, string>): string {
  const entries = Object.entries(targets).map(
    ([type, target]) => `<Relationship Id="${type}" Type="${RELATIONSHIPS}/${type}" Target="${target}"/>`,
  );
  return `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${entries.join('')}</Relationships>`;
}

export function fixedParts(title: string): Record<string, string> {
  const name =
    title
      .replace(/[\\/?*[\]:'\p{C}]/gu, ' ')
      .slice(0, 31)
      .trim() || 'Sheet';
  const override = (part: string, type: string): string =>
    `<Override PartName="/${part}" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${type}+xml"/>`;
  return {
    '[Content_Types].xml':
      `<Types xmlns="${SCHEMAS}/package/2006/content-types">` +
      '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>' +
      `${override('xl/workbook.xml', 'sheet.main')}${override(SHEET_PATH, 'worksheet')}${override('xl/styles.xml', 'styles')}</Types>`,
    '_rels/.rels': relationships({ officeDocument: 'xl/workbook.xml' }),
    'xl/_rels/workbook.xml.rels': relationships({ worksheet: 'worksheets/sheet1.xml', styles: 'styles.xml' }),
    'xl/workbook.xml': `<workbook xmlns="${MAIN}" xmlns:r="${RELATIONSHIPS}"><sheets><sheet name="${escapeHtml(name)}" sheetId="1" r:id="worksheet"/></sheets></workbook>`,
    'xl/styles.xml': styleSheet(),
  };
}
