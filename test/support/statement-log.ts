import { AbstractLogger } from 'typeorm';

/** A TypeORM logger that shows which statements a request ran. */
export class StatementLog extends AbstractLogger {
  statements: { sql: string; values: unknown[] }[] = [];

  logQuery(sql: string, values: any = []) {
    this.statements.push({ sql, values });
  }

  async during(work: () => Promise<unknown>) {
    this.statements = [];
    await work();
    return this.statements.map(({ sql }) => sql);
  }

  protected writeLog() {}
}
