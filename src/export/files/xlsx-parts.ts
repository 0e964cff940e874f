// Writes the XML of a workbook's parts.
import { DAY } from '../../support/time-zone.js';
import { DAY_ZERO, type XlsxValue } from '../rows/xlsx-value.js';

const DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
const SCHEMAS = 'http://schemas.openxmlformats.org';
const MAIN = `xmlns="${SCHEMAS}/spreadsheetml/2006/main"`;
const RELATIONSHIPS = `${SCHEMAS}/officeDocument/2006/relationships`;
const FIRST_OWN_FORMAT = 164;
const TEXT_FORMAT = 49;

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };
/** Matches markup, the characters that XML cannot hold, and text that looks like the escape of one already. */
const NEEDS_ESCAPE = /[&<>"]|[^\t\n -\uFFFD]|_(?=x[\da-fA-F]{4}_)/g;

export const SHEET_END = '</sheetData></worksheet>';

function escaped(text: string): string {
  return text.replace(
    NEEDS_ESCAPE,
    (unit) => ENTITIES[unit] ?? `_x${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`,
  );
}

function lettersOf(column: number): string {
  return (column < 26 ? '' : lettersOf(Math.floor(column / 26) - 1)) + String.fromCharCode(65 + (column % 26));
}

/** Text is written in its cell, so that nothing is kept until the end, and never as a formula. */
function cellXml(value: XlsxValue, attributes: string): string {
  if (value === null) return `<c ${attributes}/>`;
  if (typeof value === 'string')
    return `<c ${attributes} t="inlineStr"><is><t xml:space="preserve">${escaped(value)}</t></is></c>`;
  if (typeof value === 'boolean') return `<c ${attributes} t="b"><v>${Number(value)}</v></c>`;
  return `<c ${attributes}><v>${typeof value === 'number' ? value : (value.wall - DAY_ZERO) / DAY}</v></c>`;
}

export function rowXml(number: number, values: readonly XlsxValue[], styles: readonly number[] = []): string {
  const cells = values.map((value, at) => cellXml(value, `r="${lettersOf(at)}${number}" s="${styles[at] ?? 0}"`));
  return `<row r="${number}">${cells.join('')}</row>`;
}

/** A sheet with `styles` is a table: its first row stays in view, and new rows get their columns' formats. */
export function sheetStart(styles: readonly number[] = []): string {
  const pane = '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>';
  const columns = styles.map(
    (style, at) => `<col min="${at + 1}" max="${at + 1}" width="20" customWidth="1" style="${style}"/>`,
  );
  const layout = `<sheetViews><sheetView workbookViewId="0">${pane}</sheetView></sheetViews><sheetFormatPr defaultRowHeight="15"/><cols>${columns.join('')}</cols>`;
  return `${DECLARATION}<worksheet ${MAIN}>${styles.length > 0 ? layout : ''}<sheetData>`;
}

/** Style 0 is the general one, and each format has the style after its index. */
function stylesXml(formats: readonly string[]): string {
  const list = (tag: string, items: string[]): string =>
    items.length > 0 ? `<${tag} count="${items.length}">${items.join('')}</${tag}>` : '';
  const own = formats.filter((code) => code !== '@');
  const idOf = (code: string): number => (code === '@' ? TEXT_FORMAT : FIRST_OWN_FORMAT + own.indexOf(code));
  const style = (id: number, more = ''): string => `<xf numFmtId="${id}" fontId="0" fillId="0" borderId="0"${more}/>`;
  const codes = own.map((code) => `<numFmt numFmtId="${idOf(code)}" formatCode="${code}"/>`);
  const fills = ['none', 'gray125'].map((pattern) => `<fill><patternFill patternType="${pattern}"/></fill>`);
  const styles = [0, ...formats.map(idOf)].map((id) => style(id, ' xfId="0" applyNumberFormat="1"'));
  return `<styleSheet ${MAIN}>${[
    list('numFmts', codes),
    list('fonts', ['<font><sz val="11"/><name val="Calibri"/></font>']),
    list('fills', fills),
    list('borders', ['<border><left/><right/><top/><bottom/><diagonal/></border>']),
    list('cellStyleXfs', [style(0)]),
    list('cellXfs', styles),
    list('cellStyles', ['<cellStyle name="Normal" xfId="0" builtinId="0"/>']),
  ].join('')}</styleSheet>`;
}

function linksXml(links: readonly (readonly [type: string, target: string])[]): string {
  const items = links.map(
    ([type, target], at) => `<Relationship Id="rId${at + 1}" Type="${RELATIONSHIPS}/${type}" Target="${target}"/>`,
  );
  return `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${items.join('')}</Relationships>`;
}

export function sheetPath(index: number): string {
  return `xl/worksheets/sheet${index + 1}.xml`;
}

/** Gives every part but the sheets, with its path. Only the first sheet can be seen. */
export function frameParts(sheetNames: readonly string[], formats: readonly string[]): [path: string, xml: string][] {
  const typed = (path: string, type: string): string =>
    `<Override PartName="/${path}" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${type}+xml"/>`;
  const types = [
    '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>',
    '<Default Extension="xml" ContentType="application/xml"/>',
    typed('xl/workbook.xml', 'sheet.main'),
    typed('xl/styles.xml', 'styles'),
    ...sheetNames.map((_, at) => typed(sheetPath(at), 'worksheet')),
  ];
  const sheets = sheetNames.map(
    (name, at) =>
      `<sheet name="${escaped(name)}" sheetId="${at + 1}"${at > 0 ? ' state="veryHidden"' : ''} r:id="rId${at + 1}"/>`,
  );
  const sheetLinks = sheetNames.map((_, at) => ['worksheet', sheetPath(at).replace('xl/', '')] as const);
  return Object.entries({
    '[Content_Types].xml': `<Types xmlns="${SCHEMAS}/package/2006/content-types">${types.join('')}</Types>`,
    '_rels/.rels': linksXml([['officeDocument', 'xl/workbook.xml']]),
    'xl/workbook.xml': `<workbook ${MAIN} xmlns:r="${RELATIONSHIPS}"><bookViews><workbookView/></bookViews><sheets>${sheets.join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': linksXml([...sheetLinks, ['styles', 'styles.xml']]),
    'xl/styles.xml': stylesXml(formats),
  }).map(([path, xml]) => [path, DECLARATION + xml]);
}
