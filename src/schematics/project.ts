// Reads the user's project as its own TypeScript sees it. None of its code is run.
import ts from 'typescript';
import { type Tree, readFile } from './files.js';
import { decoratorsOf, parse } from './syntax.js';

/** The exports of these packages are known by name, which saves reading their many declarations. */
export const KNOWN_PACKAGES = /^(typeorm|@nestjs\/[^/]+|class-validator|class-transformer|nestjs-datatables)(\/|$)/;
const NEST_CLASSES = /^(Module|Injectable|Controller|Resolver|AsDataTable)$/;

function compilerOptions(host: ts.ModuleResolutionHost): ts.CompilerOptions {
  const path = '/tsconfig.json';
  const config: unknown = ts.parseConfigFileTextToJson(path, host.readFile(path) ?? '{}').config;
  const reader = { ...host, useCaseSensitiveFileNames: true, readDirectory: () => [] };
  return {
    ...ts.parseJsonConfigFileContent(config ?? {}, reader, '/', undefined, path).options,
    // These settings find a module with or without its extension.
    module: ts.ModuleKind.ESNext,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    noLib: true,
    types: [],
  };
}

export class Project {
  /** Holds the files under the source root. */
  readonly files: ts.SourceFile[] = [];
  readonly classes: readonly ts.ClassDeclaration[];
  /** These classes have a decorator, and so may be entities. */
  readonly decorated: readonly ts.ClassDeclaration[];
  readonly checker: ts.TypeChecker;
  private readonly parsed = new Map<string, ts.SourceFile | undefined>();

  constructor(
    private readonly tree: Tree,
    sourceRoot: string,
  ) {
    tree.getDir(sourceRoot).visit((path) => {
      const file = path.endsWith('.ts') && !path.includes('/node_modules/') && this.file(path);
      if (file) this.files.push(file);
    });
    const isTest = ({ fileName }: ts.SourceFile): number => Number(/[.-](spec|test)\.ts$/.test(fileName));
    this.files.sort((one, other) => isTest(one) - isTest(other));
    this.classes = this.files.flatMap((file) => file.statements.filter(ts.isClassDeclaration)).filter((c) => c.name);
    this.decorated = this.classes.filter(
      (node) => ts.getDecorators(node)?.length && !decoratorsOf(node).some(({ name }) => NEST_CLASSES.test(name)),
    );
    this.checker = this.program().getTypeChecker();
  }

  file(path: string): ts.SourceFile | undefined {
    if (!this.parsed.has(path)) {
      const read = readFile(this.tree, path);
      this.parsed.set(path, read && parse(path, read.text));
    }
    return this.parsed.get(path);
  }

  mentions(word: RegExp): boolean {
    return this.files.some(({ text }) => word.test(text));
  }

  classNamed(name: string): ts.ClassDeclaration | undefined {
    return [...this.decorated, ...this.classes].find((node) => node.name!.text === name);
  }

  /** Follows imports and re-exports. Where they leave what was read, the exported name and its module remain. */
  origin(node: ts.Node): { declaration?: ts.Declaration; name: string; module?: string } {
    const last = ts.isPropertyAccessExpression(node) ? node.name : ts.isQualifiedName(node) ? node.right : node;
    let name = last.getText();
    let module: string | undefined;
    // A package's compiled code is parsed, but is no part of the program.
    if (!/\.[cm]?ts$/.test(node.getSourceFile().fileName)) return { name };
    if (ts.isPropertyAccessExpression(node)) module = this.origin(node.expression).module;
    let symbol = ts.isShorthandPropertyAssignment(node.parent)
      ? this.checker.getShorthandAssignmentValueSymbol(node.parent)
      : this.checker.getSymbolAtLocation(node);
    for (const seen = new Set(); symbol && symbol.flags & ts.SymbolFlags.Alias && !seen.has(symbol);) {
      seen.add(symbol);
      const link = symbol.declarations?.[0];
      if (link && (ts.isImportSpecifier(link) || ts.isExportSpecifier(link)))
        name = (link.propertyName ?? link.name).text;
      const from = ts.findAncestor(link, (up) => ts.isImportDeclaration(up) || ts.isExportDeclaration(up));
      module = from?.moduleSpecifier?.getText().slice(1, -1) ?? module;
      symbol = this.checker.getImmediateAliasedSymbol(symbol);
    }
    // Of a function's overloads, only the last has a body.
    const implemented = symbol?.declarations?.find((one) => ts.isFunctionDeclaration(one) && one.body);
    return { declaration: implemented ?? symbol?.valueDeclaration ?? symbol?.declarations?.[0], name, module };
  }

  /** Gives the name under which the class's file exports it. */
  exportedName(node: ts.ClassDeclaration): string | undefined {
    const module = this.checker.getSymbolAtLocation(node.getSourceFile());
    return (module ? this.checker.getExportsOfModule(module) : []).find((symbol) => {
      const target = symbol.flags & ts.SymbolFlags.Alias ? this.checker.getAliasedSymbol(symbol) : symbol;
      return target.valueDeclaration === node;
    })?.name;
  }

  private program(): ts.Program {
    const reader = {
      readFile: (path: string) => readFile(this.tree, path)?.text,
      fileExists: (path: string) => readFile(this.tree, path) !== undefined,
    };
    const options = compilerOptions(reader);
    const cache = ts.createModuleResolutionCache('/', (path) => path, options);
    const tables = this.classes.filter((node) => decoratorsOf(node).some(({ name }) => name === 'AsDataTable'));
    const roots = [...this.decorated, ...tables].map((node) => node.getSourceFile().fileName);
    return ts.createProgram([...new Set(roots)], options, {
      ...reader,
      getSourceFile: (path) => this.file(path),
      getDefaultLibFileName: () => 'lib.d.ts',
      getCurrentDirectory: () => '/',
      getCanonicalFileName: (path) => path,
      useCaseSensitiveFileNames: () => true,
      getNewLine: () => '\n',
      writeFile: () => {},
      resolveModuleNameLiterals: (names, from) =>
        names.map(({ text }) =>
          KNOWN_PACKAGES.test(text)
            ? { resolvedModule: undefined }
            : ts.resolveModuleName(text, from, options, reader, cache),
        ),
    });
  }
}
