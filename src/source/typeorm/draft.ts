import type { EntityMetadata } from 'typeorm';
import type { EntityColumn } from '../../definition/storage.js';
import { isOwnProperty, type Member, propertyOf, setProperty } from './properties.js';

/** An entity that is being changed. */
export class Draft {
  /** Each foreign key that is a property of its own, with its relation, as they were when last aligned. */
  private readonly foreignKeys = new Map<EntityColumn, { key: unknown; related: unknown }>();

  constructor(
    readonly entity: object,
    private readonly metadata: EntityMetadata,
    /** Absent for a new row. */
    readonly id?: string,
  ) {
    this.align();
  }

  /** In a shared table, the row may be of a subclass with columns and listeners of its own. */
  get kind(): EntityMetadata {
    return this.metadata.childEntityMetadatas.find(({ target }) => target === this.entity.constructor) ?? this.metadata;
  }

  has({ propertyPath }: Member): boolean {
    return [...this.kind.columns, ...this.kind.relations].some((member) => member.propertyPath === propertyPath);
  }

  set(member: Member, value: unknown): void {
    setProperty(this.entity, member, value);
  }

  /** With both `ownerId` and `owner`, TypeORM saves the relation and ignores the key. Here the one that changed wins. */
  align(): void {
    const { entity } = this;
    const columns = this.metadata.columns.filter(
      (column) => column.relationMetadata && isOwnProperty(column, column.relationMetadata),
    );
    for (const column of columns) {
      const relation = column.relationMetadata!;
      const before = this.foreignKeys.get(column);
      const related = propertyOf(entity, relation);
      if (before && related !== before.related && related !== undefined) {
        this.set(column, related && column.referencedColumn!.getEntityValue(related));
      } else if (before && propertyOf(entity, column) !== before.key) {
        this.set(relation, undefined);
      }
    }
    for (const column of columns) {
      this.foreignKeys.set(column, {
        key: propertyOf(entity, column),
        related: propertyOf(entity, column.relationMetadata!),
      });
    }
  }
}
