import type { EntityMetadata } from 'typeorm';
import type { Member } from '../../../definition/properties.js';
import { remembering } from '../../../support/objects.js';
import type { Draft } from '../../source.js';
import type { Values } from './keys.js';
import type { TrackedRow } from './tracked-row.js';

const pathsOf = remembering(
  ({ columns, relations }: EntityMetadata) =>
    new Set([...columns, ...relations].map(({ propertyPath }) => propertyPath)),
);

export class RowDraft implements Draft {
  readonly entity: object;
  /** This was the row's key when it was locked. */
  readonly origin?: Values;
  private readonly paths: ReadonlySet<string>;

  constructor(
    row: TrackedRow,
    /** This was the revision of `Staleness` when the draft was made. */
    readonly revision: number,
    readonly id?: string,
  ) {
    this.entity = row.entity;
    this.origin = row.baseline?.key;
    this.paths = pathsOf(row.metadata);
  }

  has({ propertyPath }: Member): boolean {
    return this.paths.has(propertyPath);
  }
}
