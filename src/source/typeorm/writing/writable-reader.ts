import type { Column } from '../../../definition/definition.js';
import type { EntityReader, WritePlan, Writer } from '../../source.js';
import { explainWrite } from '../failures.js';
import { Matches } from '../planning/matches.js';
import { TypeormReader } from '../reading/entity-reader.js';
import { offeredTargets } from '../reading/load-options.js';
import { EntityWriter } from './entity-writer.js';
import { inTransaction } from './transaction.js';

export class WritableReader extends TypeormReader implements EntityReader {
  async write<Result>(plan: WritePlan, work: (writer: Writer) => Promise<Result>): Promise<Result> {
    const { access } = this;
    const offers = new Map<Column, string>();
    for (const column of plan.choosing ?? []) offers.set(column, await offeredTargets(access, column, this.scoped));
    const wanted = plan.matching ? (await Matches.of(access, plan.matching)).where : access.scope;
    // An import explains its refusals inside the transaction, where a scope's own query could wait for a connection.
    if (plan.isLong && access.schema.metadata.deleteDateColumn) await access.trashScope();
    try {
      return await inTransaction(
        access,
        (transaction) => {
          const writer = new EntityWriter(access, transaction, { offers, wanted, plan });
          return work(writer).finally(() => writer.end());
        },
        plan.isLong,
      );
    } catch (error) {
      throw await explainWrite(access, error, plan.visible);
    }
  }
}
