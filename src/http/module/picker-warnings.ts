import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import { ActionType } from '../../declare/action.js';
import { entityClassOf, isServed } from '../../definition/resolve-actions.js';
import type { EntityColumn } from '../../definition/storage.js';
import { type EntityInput, type Input, isPicker, resolveActionInputs } from '../../forms/inputs.js';
import { log } from '../../support/log.js';
import { type RegisteredTable, TableRegistry } from './table-registry.js';

function lacksOffer(input: Input): boolean {
  return isPicker(input) && input.required && !input.column.options.offer;
}

function isBareForeignKey({ relation, chosenBy, member }: EntityInput): boolean {
  return !relation && !chosenBy && (member as EntityColumn).relationMetadata !== undefined;
}

function warningsAbout({ table, actions }: RegisteredTable): string[] {
  const served = actions.list.filter((action) => isServed(action, entityClassOf(table.definition)));
  const [creates, edits] = [ActionType.Create, ActionType.Edit].map((type) => served.some((a) => a.type === type));
  const inputs = table.form?.inputs ?? [];
  const creatable = inputs.filter((input) => creates && input.creatable);
  const writable = inputs.filter((input) => creatable.includes(input) || (edits && input.editable));
  const asked = served.flatMap(({ name, input }) =>
    input ? resolveActionInputs(input, actions.inputs.get(name)!) : [],
  );
  const inLines = writable
    .flatMap(({ lines }) => lines?.inputs ?? [])
    .filter((input) => input.creatable || input.editable);
  const emptyAtFirst = new Set([...creatable, ...inLines, ...asked].filter(lacksOffer).map(({ column }) => column.key));
  return [
    ...[...emptyAtFirst].map(
      (key) =>
        `the required picker "${key}" offers only what a row in scope uses already, and nothing while there is no such row. ` +
        `Give it an "offer": 'all', or a function.`,
    ),
    ...[...writable, ...inLines]
      .filter(isBareForeignKey)
      .map(
        ({ column }) =>
          `the foreign key "${column.key}" accepts any row, whatever the scope. ` +
          'Add a @RelationColumn for its relation, or make it "readOnly".',
      ),
  ];
}

/** Tells at start-up of the relations that a table's scope leaves with too few choices, or with too many. */
@Injectable()
export class PickerWarnings implements OnModuleInit {
  constructor(@Inject(TableRegistry) private readonly registry: TableRegistry) {}

  onModuleInit(): void {
    this.registry.load();
    for (const registered of this.registry.all()) {
      const { tableClass, singleton } = registered;
      if (!('scope' in (singleton?.hooks ?? tableClass.prototype))) continue;
      for (const warning of warningsAbout(registered)) log.warn(`${tableClass.name}: ${warning}`);
    }
  }
}
