import type { Column } from '../../../definition/definition.js';
import type { Condition } from '../../../query/query.js';
import { RequestError } from '../../../support/errors.js';
import { under } from '../../../support/message.js';
import { attemptBehind } from '../../attempted-row.js';
import type { EntityReader, WritePlan, Writer } from '../../source.js';
import { type Access, inLane } from '../access.js';
import { explainWrite } from '../failures.js';
import { Matches } from '../planning/matches.js';
import { TypeormReader } from '../reading/entity-reader.js';
import { lineAccess } from '../reading/line-access.js';
import { offeredTargets } from '../reading/load-options.js';
import { EntityWriter } from './entity-writer.js';
import { loadByKey, loadHeld } from './held-relations.js';
import { inImportTurn } from './import-turn.js';
import { inTransaction, type Transaction } from './transaction.js';

/** Puts the refusal of a line at its cells, or else at the line. */
async function explainRefusal(access: Access, error: unknown, plan: WritePlan): Promise<unknown> {
  const line = attemptBehind(error as object)?.line;
  const [column, own] = [...(plan.lines ?? [])].find(([{ key }]) => key === line?.key) ?? [];
  if (!line || !column) return explainWrite(access, error, plan.visible);
  const refusal = await explainWrite(lineAccess(access, column), error, own!.visible);
  if (!(refusal instanceof RequestError)) return refusal;
  const { status, reason, errors = {}, hint } = refusal;
  const placed = Object.keys(errors).length > 0 ? under(line.path, errors) : { [line.path]: [reason] };
  return Object.assign(new RequestError(status, reason, placed), { hint });
}

export class WritableReader extends TypeormReader implements EntityReader {
  within(condition: Condition): Promise<EntityReader> {
    const { access, scoped } = this;
    return this.reading(async () => {
      const { where: scope } = await Matches.of(access, condition);
      return new WritableReader({ ...access, scope }, scoped);
    });
  }

  loadRelations(entity: object): Promise<void> {
    const access = inLane(this.access, 'row');
    return loadHeld(access, entity, true, async (...named) => [...(await loadByKey(access, ...named)).values()][0]);
  }

  async write<Result>(plan: WritePlan, work: (writer: Writer) => Promise<Result>): Promise<Result> {
    const { access } = this;
    const offers = new Map<Column, string>();
    for (const column of plan.choosing ?? []) offers.set(column, await offeredTargets(access, column, this.scoped));
    for (const [parent, { choosing = [] }] of plan.lines ?? []) {
      for (const column of choosing)
        offers.set(column, await offeredTargets(lineAccess(access, parent), column, this.scoped));
    }
    const wanted = plan.matching ? (await Matches.of(access, plan.matching)).where : access.scope;
    // An import explains its refusals inside the transaction, where a scope's own query could wait for a connection.
    if (plan.isLong && access.schema.metadata.deleteDateColumn) await access.trashScope();
    const run = (transaction: Transaction): Promise<Result> => {
      const writer = new EntityWriter(access, transaction, { offers, wanted, plan });
      return work(writer).finally(() => writer.end());
    };
    try {
      return await (plan.turn ? inImportTurn(access, plan.turn, run) : inTransaction(access, run, plan.isLong));
    } catch (error) {
      throw await explainRefusal(access, error, plan);
    }
  }
}
