import ts from 'typescript';
import { decoratorsOf, optionOf, optionsOf } from './syntax.js';

/** The module's text with the class imported and listed; `undefined` if its providers are not a plain list. */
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
  const last = (list ? list.elements : options.properties).at(-1);
  const at = last?.getEnd() ?? (list ?? options).getStart() + 1;
  const gap = /\n[ \t]*$/.exec(last?.getFullText().slice(0, last.getLeadingTriviaWidth()) ?? '')?.[0] ?? ' ';
  const entry = (last ? `,${gap}` : '') + (list ? className : `providers: [${className}]`);

  const { text } = file;
  const importsEnd = file.statements.filter(ts.isImportDeclaration).at(-1)?.getEnd() ?? 0;
  return `${text.slice(0, importsEnd)}\nimport { ${className} } from '${from}';${text.slice(importsEnd, at)}${entry}${text.slice(at)}`;
}
