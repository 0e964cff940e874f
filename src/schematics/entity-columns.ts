import ts from 'typescript';
import { humanize } from '../support/names.js';
import { type Decorated, decoratorsOf, optionOf } from './syntax.js';

export interface PlannedColumn {
  readonly key: string;
  readonly decorator: string;
  /** The path, when it is not the key. */
  readonly field?: string;
  readonly type: string;
}

export type Classes = ReadonlyMap<string, ts.ClassDeclaration>;

const SECRET =
  /\b(pass(word|wd|phrase|code)?|pwd|secret|token|hash|salt|otp|pin|credentials?|(api|private|access|secret) key)s?\b/i;
const COLUMNS = /^(Primary|PrimaryGenerated|CreateDate|UpdateDate|View|Virtual)?Column$/;

function decoratorFor(name: string, type: string, column: Decorated): string | undefined {
  const stored = (column.call.arguments.find(ts.isStringLiteralLike) ?? optionOf(column, 'type'))?.getText() ?? '';
  const words = humanize(name).toLowerCase();
  if (/blob|bytea|binary/.test(stored) || /Buffer|Uint8Array/.test(type)) return undefined;
  if (optionOf(column, 'enum')) return 'ChoiceColumn';
  if (/Date/.test(column.name) || /date|time/.test(stored) || /\bDate\b/.test(type)) return 'DateColumn';
  if (/bool/.test(stored) || /\bboolean\b/.test(type)) return 'BooleanColumn';
  const exact = /decimal|numeric|money/.test(stored);
  if (exact && /\b(price|amount|cost|total|balance|salary|fee)\b/.test(words)) return 'MoneyColumn';
  if (exact || /int|float|double|real/.test(stored.replace(/point|interval/, '')) || /^number\b(?!\[)/.test(type))
    return 'NumberColumn';
  if (/\be ?mail$/.test(words)) return 'EmailColumn';
  return /\b(url|website)$/.test(words) ? 'UrlColumn' : 'TextColumn';
}

function classNamedBy({ call }: Decorated, classes: Classes): ts.ClassDeclaration | undefined {
  const [first] = call.arguments;
  return first && ts.isArrowFunction(first) ? classes.get(first.body.getText()) : undefined;
}

function columnsOfProperty(property: ts.PropertyDeclaration, classes: Classes): PlannedColumn[] {
  const key = property.name.getText();
  const decorators = decoratorsOf(property);
  if (SECRET.test(humanize(key)) || decorators.some(({ name }) => name === 'Exclude')) return [];
  // A one-to-many list can be as long as a table, so it is left for the developer to ask for.
  if (decorators.some(({ name }) => /^(ManyToOne|OneToOne|ManyToMany)$/.test(name)))
    return [{ key, decorator: 'RelationColumn', type: 'unknown' }];

  const column = decorators.find(({ name }) => COLUMNS.test(name));
  if (!column || optionOf(column, 'select')?.getText() === 'false') return [];
  const embedded = classNamedBy(column, classes);
  if (embedded) {
    const capital = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);
    return columnsOf(embedded, classes).map((inner) => ({
      ...inner,
      key: key + capital(inner.key),
      field: `${key}.${inner.field ?? inner.key}`,
    }));
  }
  const type = property.type?.getText() ?? 'unknown';
  const decorator = decoratorFor(key, type, column);
  // Any other type would need an import, and the table only needs the name.
  const known = /^(string|number|boolean|Date|null|\[\]|\s|\|)+$/.test(type) ? type : 'unknown';
  return decorator ? [{ key, decorator, type: known }] : [];
}

/** The inherited columns first. */
export function columnsOf(entity: ts.ClassDeclaration, classes: Classes): PlannedColumn[] {
  const base = entity.heritageClauses
    ?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)
    ?.types[0]?.expression.getText();
  const parent = classes.get(base ?? '');
  const own = entity.members
    .filter(ts.isPropertyDeclaration)
    .flatMap((property) => columnsOfProperty(property, classes));
  const inherited = parent && parent !== entity ? columnsOf(parent, classes) : [];
  return [...new Map([...inherited, ...own].map((column) => [column.key, column])).values()];
}
