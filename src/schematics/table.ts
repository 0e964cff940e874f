// `nest g -c nestjs-datatables table <Entity>`
import { posix } from 'node:path';
import ts from 'typescript';
import { suggest } from '../support/errors.js';
import { kebabCase } from '../support/names.js';
import { addProvider } from './add-provider.js';
import { columnsOf, type PlannedColumn } from './entity-columns.js';
import { decoratorsOf, parse } from './syntax.js';

/** The part of the schematics' `Tree` that is used here, so that their package need not be a dependency. */
interface Tree {
  getDir(path: string): { visit(visitor: (path: string) => void): void };
  read(path: string): Buffer | null;
  exists(path: string): boolean;
  create(path: string, text: string): void;
  overwrite(path: string, text: string): void;
}

interface Options {
  readonly name: string;
  readonly sourceRoot: string;
  readonly skipImport: boolean;
}

type Rule = (tree: Tree, context: { logger: { warn(message: string): void } }) => Tree;

function tableSource(entity: string, from: string, columns: readonly PlannedColumn[]): string {
  const decorators = [...new Set(['AsDataTable', ...columns.map(({ decorator }) => decorator)])].sort();
  const lines = columns.map(
    ({ key, decorator, field, type }) => `  @${decorator}(${field ? `{ field: '${field}' }` : ''}) ${key}!: ${type};`,
  );
  return `import { Action, ${decorators.join(', ')} } from 'nestjs-datatables';
import { ${entity} } from '${from}';

// Put a guard on this class before adding Action.create(), Action.edit() or Action.delete().
@AsDataTable(${entity}, { actions: [Action.detail()] })
export class ${entity}Table {
${lines.join('\n')}
}
`;
}

function nearestModule(files: readonly ts.SourceFile[], folder: string): ts.SourceFile | undefined {
  const found = files.find(({ fileName }) => fileName.endsWith('.module.ts') && posix.dirname(fileName) === folder);
  return found ?? (folder === '/' ? undefined : nearestModule(files, posix.dirname(folder)));
}

export function table({ name, sourceRoot, skipImport }: Options): Rule {
  return (tree, { logger }) => {
    const files: ts.SourceFile[] = [];
    tree.getDir(sourceRoot).visit((path) => path.endsWith('.ts') && files.push(parse(path, String(tree.read(path)))));
    const declared = files
      .flatMap(({ statements }) => statements.filter(ts.isClassDeclaration))
      .filter((node) => node.name);
    const entities = declared.filter((node) =>
      decoratorsOf(node).some((decorator) => /^(Child)?Entity$/.test(decorator.name)),
    );
    const entity = entities.find((node) => kebabCase(node.name!.text) === kebabCase(name));
    if (!entity)
      throw new Error(
        `There is no entity "${name}" under ${sourceRoot}. ${suggest(
          name,
          entities.map((node) => node.name!.text),
        )}`,
      );

    const className = entity.name!.text;
    const entityPath = entity.getSourceFile().fileName;
    const folder = posix.dirname(entityPath);
    const path = posix.join(folder, `${kebabCase(className)}.table.ts`);
    if (tree.exists(path)) throw new Error(`${path} exists already.`);

    const isEsm = (JSON.parse(String(tree.read('package.json') ?? '{}')) as { type?: string }).type === 'module';
    const specifier = (from: string, to: string): string =>
      posix
        .relative(posix.dirname(from), to)
        .replace(/^(?!\.\.\/)/, './')
        .replace(/\.ts$/, isEsm ? '.js' : '');
    const classes = new Map(declared.map((node) => [node.name!.text, node]));
    tree.create(path, tableSource(className, specifier(path, entityPath), columnsOf(entity, classes)));

    if (!files.some(({ text }) => text.includes('DataTablesModule')))
      logger.warn('Add DataTablesModule to the imports of your root module.');
    if (skipImport) return tree;
    const module = nearestModule(files, folder);
    const changed = module && addProvider(module, `${className}Table`, specifier(module.fileName, path));
    if (changed) tree.overwrite(module.fileName, changed);
    else logger.warn(`Add ${className}Table to the providers of a module.`);
    return tree;
  };
}
