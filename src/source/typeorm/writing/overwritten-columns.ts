// After `manager.update` has changed a column, a spread copy that still holds the loaded value may mean either value.
import { isOwnProperty, propertyOf } from '../../../definition/properties.js';
import type { EntityColumn, EntityRelation } from '../../../definition/storage.js';
import { eagerPaths } from '../reading/load-entities.js';
import { identityOf, memberIdentity, type Values } from './keys.js';
import { loadAt } from './load-related.js';
import { differs } from './remembered.js';
import type { Statements } from './statements.js';
import { columnsOf, membersByIdentity, type TrackedRow } from './tracked-row.js';

// This finds `name = …`, but not `name = name + …`. An increment is meant to survive the saving of an older value.
const ASSIGNMENT = /(?<![\p{L}\w])([\p{L}\w]+)["`]?\s*=(?!\s*(?:\S+\.)?["`]?\1["`]?\s*[+-])/giu;

function hasChanges(row: TrackedRow): boolean {
  const hasOtherMembers = (relation: EntityRelation): boolean => {
    const value = propertyOf(row.entity, relation);
    if (value === undefined) return false;
    const [before, now] = [row.baseline!.relations.get(relation), membersByIdentity(relation, value)];
    return before?.size !== now.size || [...now.keys()].some((identity) => !before.has(identity));
  };
  const hasOwnColumn = [...row.changedColumns().keys()].some((column) => !column.isVersion && !column.isUpdateDate);
  return hasOwnColumn || row.metadata.relations.some(hasOtherMembers);
}

export class OverwrittenColumns {
  /** Holds the names of the columns that the app's own statements have set, in any table and in lower case. */
  private readonly names = new Set<string>();
  private readonly checked = new WeakSet<TrackedRow>();

  constructor(private readonly statements: Statements) {}

  notice(statement: string): void {
    if (statement === this.statements.lastWrite) return;
    for (const [, name] of statement.matchAll(ASSIGNMENT)) this.names.add(name!.toLowerCase());
  }

  /** A copy without any other change can only mean to set the values back. Any other is refused, to lose neither. */
  async check(copy: TrackedRow): Promise<void> {
    if (this.names.size === 0 || this.checked.has(copy)) return;
    const [columns, relations] = [await this.outdatedColumns(copy), await this.outdatedRelations(copy)];
    const paths = [...columns.keys(), ...relations].map(({ propertyPath }) => `"${propertyPath}"`);
    if (paths.length > 0 && hasChanges(copy)) {
      throw new Error(
        `A spread copy of ${copy.metadata.name} holds the loaded ${paths.join(' and ')}, which a statement has changed since. ` +
          'Assign the value that you mean to the entity before you spread it, or save the entity itself.',
      );
    }
    if (paths.length > 0)
      copy.noteStored(
        columns,
        relations.map((relation) => [relation, undefined]),
      );
    this.checked.add(copy);
  }

  private wasSet({ databaseName, isPrimary, isUpdate, isVersion, isUpdateDate }: EntityColumn): boolean {
    return isUpdate && !(isPrimary || isVersion || isUpdateDate) && this.names.has(databaseName.toLowerCase());
  }

  /** Gives what the database holds now, for each column in which the copy has the loaded value instead. */
  private async outdatedColumns(copy: TrackedRow): Promise<Values> {
    const { entity, metadata, baseline } = copy;
    const changed = copy.changedColumns();
    const suspects = columnsOf(metadata).filter(
      (column) => this.wasSet(column) && !changed.has(column) && propertyOf(entity, column) !== undefined,
    );
    // The whole entity is loaded, so that `@AfterLoad` has treated both values alike.
    const [stored] = await loadAt(
      this.statements,
      metadata,
      suspects.length > 0 ? [baseline!] : [],
      eagerPaths(metadata),
    );
    const outdated: Values = new Map();
    for (const column of suspects) {
      const value = stored && propertyOf(stored.entity, column);
      if (value !== undefined && differs(column, value, baseline!.columns.get(column))) outdated.set(column, value);
    }
    return outdated;
  }

  /** Gives the to-one relations in which the copy has the loaded row, while their foreign key names another. */
  private async outdatedRelations(copy: TrackedRow): Promise<EntityRelation[]> {
    const { entity, metadata, baseline } = copy;
    const outdated: EntityRelation[] = [];
    for (const relation of metadata.relationsWithJoinColumns) {
      const target = propertyOf(entity, relation);
      const wasSet = relation.joinColumns.some((column) => this.wasSet(column) && !isOwnProperty(column, relation));
      if (!wasSet || target === undefined || copy.changedTargets().has(relation)) continue;
      const [stored] = await this.statements.read(metadata, [baseline!], relation.joinColumns);
      if (stored && identityOf(stored) !== memberIdentity(relation, target)) outdated.push(relation);
    }
    return outdated;
  }
}
