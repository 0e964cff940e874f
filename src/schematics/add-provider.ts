import ts from 'typescript';
import { decoratorsOf, optionOf, optionsOf } from './syntax.js';

/** Gives the module's text with the class imported and listed, or `undefined` if its providers are no plain list. */
export function addProvider(file: ts.SourceFile, className: string, from: string): string | undefined {
  const module = file.statements
    .filter(ts.isClassDeclaration)
    .flatMap(decoratorsOf)
    .find(({ name }) => name === 'Module');
  const options = module && optionsOf(module);
  const providers = module && optionOf(module, 'providers');
  const shorthand = options?.properties.some((property) => !ts.isPropertyAssignment(property));
  if (!options || (providers ? !ts.isArrayLiteralExpression(providers) : shorthand)) return undefined;

  const list = providers as ts.ArrayLiteralExpression | undefined;
  // The table's file was deleted in order to generate it again.
  if (list?.elements.some((element) => element.getText() === className)) return file.text;
  const last = (list ? list.elements : options.properties).at(-1);
  const at = last?.getEnd() ?? (list ?? options).getStart() + 1;
  const gap = /(\r\n?|\n)[ \t]*$/.exec(last?.getFullText().slice(0, last.getLeadingTriviaWidth()) ?? '')?.[0] ?? ' ';
  const entry = (last ? `,${gap}` : '') + (list ? className : `providers: [${className}]`);

  const { text } = file;
  const newline = /\r\n?|\n/.exec(text)?.[0] ?? '\n';
  const imports = file.statements.filter(ts.isImportDeclaration).filter(({ end }) => end < at);
  const lastEnd = imports.at(-1)?.end ?? 0;
  const importsEnd = ts.getTrailingCommentRanges(text, lastEnd)?.at(-1)?.end ?? lastEnd;
  return `${text.slice(0, importsEnd)}${newline}import { ${className} } from '${from}';${text.slice(importsEnd, at)}${entry}${text.slice(at)}`;
}
