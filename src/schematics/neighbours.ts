// Connects the new table to those that the project has already. It writes only what start-up is sure to accept.
import ts from 'typescript';
import { kebabCase } from '../support/names.js';
import { membersOf, type RelationMember } from './members.js';
import type { Project } from './project.js';
import { type Decorated, decoratorsOf, nameOf } from './syntax.js';
import { Value } from './value.js';

interface KnownTable {
  readonly node: ts.ClassDeclaration;
  /** The name is missing if only running the code could tell it. */
  readonly name?: string;
  readonly entity?: ts.Node;
}

export interface RelatedTable {
  readonly table: string;
  readonly by: string;
}

export const addressOf = (className: string): string => kebabCase(className.replace(/(Data)?Table$/, ''));

/** Gives an option's text, the `usual` one if the option is absent, and nothing if it cannot be read. */
function textOption(options: Value | undefined, name: string, usual: string): string | undefined {
  if (options && !ts.isObjectLiteralExpression(options.resolved()?.node ?? options.node)) return undefined;
  const given = options?.property(name);
  const text = given ? given.literal() : usual;
  return typeof text === 'string' ? text : undefined;
}

function argumentOf(project: Project, { call }: Decorated, place: number): Value | undefined {
  return call.arguments[place] && new Value(project, call.arguments[place]);
}

function tablesOf(project: Project): KnownTable[] {
  const sources = project.classes.filter((node) => !/[.-](spec|test)\.ts$/.test(node.getSourceFile().fileName));
  return sources.flatMap((node) =>
    decoratorsOf(node)
      .filter(({ name }) => name === 'AsDataTable')
      .map((table) => {
        const [entity] = table.call.arguments;
        const name = textOption(argumentOf(project, table, 1), 'name', addressOf(node.name!.text));
        return { node, name, entity: entity && project.origin(entity).declaration };
      }),
  );
}

/** A table that no module lists has no routes. */
function isProvided({ files }: Project, { node }: KnownTable): boolean {
  const isNamed = (text: string): boolean => text.split(/[^\p{ID_Continue}$]+/u).includes(node.name!.text);
  return files.some(({ text }) => text.includes('@Module(') && isNamed(text));
}

export class Neighbours {
  private readonly tables: readonly KnownTable[];

  /** `name` is the new table's. */
  constructor(
    private readonly entity: Value,
    private readonly name: string,
  ) {
    this.tables = tablesOf(entity.project);
  }

  /** Names the one table that shows the relation's rows. */
  tableOf({ target }: RelationMember): string | undefined {
    const showing = this.tables.filter(({ entity }) => target && entity === target.node);
    if (target?.node === this.entity.node) return showing.length === 0 ? this.name : undefined;
    return showing.length === 1 && isProvided(this.entity.project, showing[0]!) ? showing[0]!.name : undefined;
  }

  /** Lists the tables that have a column for a foreign key to the new table's entity. */
  related(): RelatedTable[] {
    const { project } = this.entity;
    return this.tables.flatMap((table) => {
      const { node, name, entity } = table;
      if (name === undefined || !entity || !ts.isClassDeclaration(entity) || !isProvided(project, table)) return [];
      const paths = membersOf(new Value(project, entity))
        .filter((member) => member.kind === 'relation' && !member.omitted && this.leadsHere(member))
        .map(({ path }) => path);
      return node.members.filter(ts.isPropertyDeclaration).flatMap((property) => {
        const column = decoratorsOf(property).find((decorator) => decorator.name === 'RelationColumn');
        const by = nameOf(property.name);
        const path = column && textOption(argumentOf(project, column, 0), 'field', by);
        return path !== undefined && paths.includes(path) ? { table: name, by } : [];
      });
    });
  }

  private leadsHere({ target, many, joins }: RelationMember): boolean {
    return target?.node === this.entity.node && !many && joins.length > 0;
  }
}
