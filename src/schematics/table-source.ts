import type { TablePlan, PlannedColumn } from './plan.js';

export interface TableNames {
  readonly className: string;
  /** The table's address is given only if the class name does not imply it. */
  readonly name?: string;
  readonly entity: string;
  readonly exportedAs: string;
  readonly from: string;
}

function quoted(text: string): string {
  return `'${JSON.stringify(text).slice(1, -1).replaceAll("'", "\\'")}'`;
}

function oneOrList(texts: readonly string[]): string {
  return texts.length > 1 ? `[${texts.map(quoted).join(', ')}]` : quoted(texts[0]!);
}

function columnLine({ key, decorator, type, field, title, label = [], table, choices }: PlannedColumn): string {
  const choiceKey = (value: string | number): string =>
    /^([a-z]\w*|0|[1-9]\d{0,8})$/i.test(String(value)) ? String(value) : quoted(String(value));
  const options = [
    field && `field: ${quoted(field)}`,
    title && `title: ${quoted(title)}`,
    label[0] && `label: ${oneOrList(label)}`,
    table && `table: ${quoted(table)}`,
    choices &&
      `choices: { ${[...new Map(choices)].map(([value, text]) => `${choiceKey(value)}: ${quoted(text)}`).join(', ')} }`,
  ].filter(Boolean);
  return `  @${decorator}(${options.length > 0 ? `{ ${options.join(', ')} }` : ''}) ${key}!: ${type};`;
}

export function tableSource({ className, name, entity, exportedAs, from }: TableNames, plan: TablePlan): string {
  const imported = [...new Set(['Action', 'AsDataTable', ...plan.columns.map(({ decorator }) => decorator)])].sort();
  const local = imported.includes(entity) ? `${entity}Entity` : entity;
  const binding = exportedAs === 'default' ? local : `{ ${exportedAs === local ? '' : `${exportedAs} as `}${local} }`;
  const notes = plan.notes.map((note) => `  // ${note}`);
  const related = plan.related.map(({ table, by }) => `{ table: ${quoted(table)}, by: ${quoted(by)} }`);
  const options = [
    name && `name: ${quoted(name)}`,
    plan.key && `key: ${quoted(plan.key)}`,
    plan.rowLabel[0] && `rowLabel: ${oneOrList(plan.rowLabel)}`,
    related[0] && `related: [${related.join(', ')}]`,
    'actions: [Action.detail()]',
  ].filter(Boolean);
  const inOneLine = `{ ${options.join(', ')} }`;
  const written = inOneLine.length > 80 ? `{\n${options.map((option) => `  ${option},\n`).join('')}}` : inOneLine;
  const advice = plan.isView
    ? 'A view is read-only. Put a guard on this class unless anyone may read it.'
    : 'Put a guard on this class before adding Action.create(), Action.edit() or Action.delete().';
  return `import { ${imported.join(', ')} } from 'nestjs-datatables';
import ${binding} from ${quoted(from)};

// ${advice}
@AsDataTable(${local}, ${written})
export class ${className} {
${[...plan.columns.map(columnLine), ...(notes.length > 0 ? ['', ...notes] : [])].join('\n')}
}
`;
}
