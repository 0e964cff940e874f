// `nest g -c nestjs-datatables table <Entity>`
import { posix } from 'node:path';
import type ts from 'typescript';
import { suggest } from '../support/errors.js';
import { kebabCase } from '../support/names.js';
import { addProvider } from './add-provider.js';
import { readFile, type Tree } from './files.js';
import { entitiesOf } from './members.js';
import { addressOf, Neighbours } from './neighbours.js';
import { planTable } from './plan.js';
import { Project } from './project.js';
import { decoratorsOf, optionOf } from './syntax.js';
import { tableSource } from './table-source.js';
import { Value } from './value.js';

interface Options {
  readonly name: string;
  readonly sourceRoot: string;
  readonly skipImport: boolean;
}

type Rule = (tree: Tree, context: { logger: { warn(message: string): void } }) => Tree;

const NO_SCHEMAS =
  'The generator reads decorated classes only. For an EntitySchema, write the table by hand: @AsDataTable() takes one.';

const fullName = (node: ts.ClassDeclaration): string => kebabCase(node.name!.text);
const shortName = (node: ts.ClassDeclaration): string => fullName(node).replace(/-entity$/, '');

/** Finds a class name and an address that nothing else in the project has. */
function freeNames(project: Project, stem: string): { className: string; name?: string } {
  const addresses = project.classes.flatMap((node) =>
    decoratorsOf(node)
      .filter(({ name }) => name === 'AsDataTable')
      .map((table) => optionOf(table, 'name')?.getText().slice(1, -1) ?? addressOf(node.name!.text)),
  );
  const taken = ['ajax', 'assets', ...addresses];
  const pascal = stem.replace(/(?:^|-)(.)/g, (_, letter: string) => letter.toUpperCase());
  const ascii =
    stem
      .normalize('NFD')
      .replace(/[^a-z\d-]/g, '')
      .replace(/^-+/, '') || 'table';
  let className = `${pascal}Table`;
  for (let count = 2; project.classNamed(className); count++) className = `${pascal}${count}Table`;
  let name = ascii;
  for (let count = 2; taken.includes(name); count++) name = `${ascii}-${count}`;
  return { className, name: name === addressOf(className) ? undefined : name };
}

function nearestModule(files: readonly ts.SourceFile[], folder: string): ts.SourceFile | undefined {
  const found = files.find(({ fileName }) => fileName.endsWith('.module.ts') && posix.dirname(fileName) === folder);
  return found ?? (folder === '/' ? undefined : nearestModule(files, posix.dirname(folder)));
}

export function table({ name, sourceRoot, skipImport }: Options): Rule {
  return (tree, { logger }) => {
    const project = new Project(tree, sourceRoot);
    const entities = entitiesOf(project);
    const named = (nameOf: typeof fullName) => entities.filter((node) => nameOf(node) === kebabCase(name));
    const [entity, namesake] = named(fullName).length > 0 ? named(fullName) : named(shortName);
    if (!entity) {
      const names = entities.map((node) => node.name!.text);
      const schemas = project.mentions(/\bnew\s+(\w+\.)?EntitySchema\b/) ? ` ${NO_SCHEMAS}` : '';
      throw new Error(`There is no entity "${name}" under ${sourceRoot}. ${suggest(name, names)}`.trim() + schemas);
    }

    const entityName = entity.name!.text;
    const entityPath = entity.getSourceFile().fileName;
    if (namesake) logger.warn(`Several entities are named ${entityName}. Took the one in ${entityPath}.`);
    const folder = posix.dirname(entityPath);
    const stem = entities.some((node) => fullName(node) === shortName(entity)) ? fullName(entity) : shortName(entity);
    const path = posix.join(folder, `${stem}.table.ts`);
    if (tree.exists(path)) throw new Error(`${path} exists already.`);

    const exportedAs = project.exportedName(entity);
    if (!exportedAs) logger.warn(`Export ${entityName} from ${entityPath}, so that the table can import it.`);
    const names = freeNames(project, stem);
    const shown = new Value(project, entity);
    const plan = planTable(shown, new Neighbours(shown, names.name ?? addressOf(names.className)));
    if (plan.columns.length === 0) throw new Error([`${entityName} has no column to show.`, ...plan.notes].join('\n'));

    const isEsm = (JSON.parse(readFile(tree, 'package.json')?.text ?? '{}') as { type?: string }).type === 'module';
    const specifier = (from: string, to: string): string =>
      posix
        .relative(posix.dirname(from), to)
        .replace(/^(?!\.\.\/)/, './')
        .replace(/\.ts$/, isEsm ? '.js' : '');
    const imported = { entity: entityName, exportedAs: exportedAs ?? entityName, from: specifier(path, entityPath) };
    tree.create(path, tableSource({ ...names, ...imported }, plan));
    for (const note of plan.notes) logger.warn(note);

    if (!project.mentions(/DataTablesModule/)) logger.warn('Add DataTablesModule to the imports of your root module.');
    if (skipImport) return tree;
    const module = nearestModule(project.files, folder);
    const changed = module && addProvider(module, names.className, specifier(module.fileName, path));
    if (changed) tree.overwrite(module.fileName, readFile(tree, module.fileName)!.encode(changed));
    else logger.warn(`Add ${names.className} to the providers of a module.`);
    return tree;
  };
}
