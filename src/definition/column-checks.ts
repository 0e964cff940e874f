// Refuses options of a column that do not fit its value, or each other.
import type { ColumnDeclaration } from '../declare/column-options.js';
import { type Field, isNumeric, isTemporal } from '../query/field.js';
import { DeclarationError, suggest } from '../support/errors.js';
import { isUnsafeKey } from '../support/objects.js';
import { CONTROLS } from '../wire/form.js';

export function checkCurrency(currency: string | undefined): void {
  if (currency !== undefined && !/^[A-Z]{3}$/i.test(currency)) {
    throw new DeclarationError(`"${currency}" is not a currency code such as EUR.`);
  }
}

function checkSummary(summary: string, field: Field | undefined): void {
  const numeric = field !== undefined && isNumeric(field.type) && !field.choices;
  const ordered = numeric || (field !== undefined && isTemporal(field.type));
  const fits = new Map(Object.entries({ count: true, sum: numeric, avg: numeric, min: ordered, max: ordered })).get(
    summary,
  );
  if (!field || field.many || field.list || !fits) {
    throw new DeclarationError(
      `the summary "${summary}" does not fit. With one value in each row, use count, sum or avg (numbers), or min or max (numbers and dates).`,
    );
  }
}

export function checkKey(key: string): void {
  if (key === 'actions' || key.startsWith('DT_') || key.startsWith('_') || key.split('.').some(isUnsafeKey)) {
    throw new DeclarationError('this key is reserved. Rename the property, and name the path in its "field" option.');
  }
}

function checkControl({ kind, options: { input } }: ColumnDeclaration, field: Field | undefined): void {
  if (input === undefined) return;
  if (!CONTROLS.includes(input)) throw new DeclarationError(`"${input}" is not a control. ${suggest(input, CONTROLS)}`);
  const chosen = kind === 'relation' || field?.choices !== undefined || field?.type === 'boolean';
  const hasLines = field?.list === true || field?.type === 'json';
  const fitting = {
    radio: chosen && kind !== 'relation' && !hasLines,
    select: chosen,
    textarea: !chosen,
  }[input as string];
  if (!(fitting ?? !(chosen || hasLines))) throw new DeclarationError(`the control "${input}" cannot hold its value.`);
}

export function checkOptions(declaration: ColumnDeclaration, field: Field | undefined): void {
  const { kind, options } = declaration;
  const { summary, writeOnly, formOnly, currencyField } = options;
  if (summary) checkSummary(summary, field);
  checkControl(declaration, field);
  if (currencyField && (options.currency ?? field?.many)) {
    throw new DeclarationError('"currencyField" needs one amount in each row, and no "currency" beside it.');
  }
  if ((writeOnly ?? formOnly) && (summary ?? options.editInPlace)) {
    throw new DeclarationError('it is in no list, so it can have neither a "summary" nor "editInPlace".');
  }
  if (writeOnly && (kind === 'relation' || !field || field.list || field.type === 'boolean')) {
    throw new DeclarationError('"writeOnly" needs a value that can be left blank, such as text.');
  }
}
