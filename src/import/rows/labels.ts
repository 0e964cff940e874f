import type { Column } from '../../definition/definition.js';
import { refuse } from '../../forms/read-scalar.js';
import { or } from '../../query/conditions.js';
import { fold } from '../../query/folding.js';
import type { Condition } from '../../query/query.js';
import type { RelationEditor } from '../../source/source.js';
import { quoted } from '../../support/errors.js';
import { chunks, groupBy } from '../../support/objects.js';
import type { Option, Scalar } from '../../wire/values.js';

const LABELS_PER_STATEMENT = 200;
const MOST_OPTIONS = 5000;
const MOST_REMEMBERED = 20_000;
const LONGEST_LABEL = 1000;

/** Looks up the related rows on offer that the labels in one column name. */
export class Labels {
  private readonly known = new Map<string, readonly Option[]>();

  constructor(
    private readonly column: Column,
    private readonly relations: RelationEditor,
  ) {}

  /** The labels in `loosely` are also looked for in any letter case, which few indexes serve. */
  async learn(labels: readonly string[], loosely: ReadonlySet<string>): Promise<void> {
    if (this.known.size > MOST_REMEMBERED) this.known.clear();
    const field = this.column.field!;
    const fresh = [...new Set(labels)].filter((label) => !this.known.has(label) && label.length <= LONGEST_LABEL);
    await this.lookUp(fresh, String, (values) => ({ kind: 'in', field: field.id, values }));
    await this.lookUp(
      fresh.filter((label) => field.type === 'text' && loosely.has(label) && !this.has(label)),
      (label) => fold(label, false),
      (values) => or(values.map((value) => ({ kind: 'text', field: field.id, match: 'equals', value }))),
    );
  }

  has(label: string): boolean {
    return Boolean(this.known.get(label)?.length);
  }

  idOf(label: string): Scalar {
    const [first, second] = this.known.get(label) ?? [];
    if (second) refuse('ambiguousChoice', { text: quoted(label) });
    return first ? first.id : refuse('unknownChoice', { text: quoted(label) });
  }

  private async lookUp(
    labels: readonly string[],
    spelling: (label: string) => string,
    conditionOf: (labels: string[]) => Condition,
  ): Promise<void> {
    for (const chunk of chunks(labels, LABELS_PER_STATEMENT)) {
      const query = { where: conditionOf(chunk), offset: 0, limit: MOST_OPTIONS };
      const options = await this.relations.options(this.column, query);
      // An answer that was cut short could make a shared label look like one row's.
      if (options.length === MOST_OPTIONS && chunk.length > 1) {
        for (const label of chunk) await this.lookUp([label], spelling, conditionOf);
        continue;
      }
      const found = groupBy(options, ({ label }) => spelling(label));
      for (const label of chunk) this.known.set(label, found.get(spelling(label))?.slice(0, 2) ?? []);
    }
  }
}
