// Asks, on the idle connection of a transaction, whether a statement on another connection is waiting for its locks.
// The statement may wait behind others, so it is enough that it waits for a lock and that the transaction blocks somebody.
import type { MysqlConnection, PostgresClient } from './stop-statement.js';

// Behind a pooler a client's number is not the server's, and the statement is known only by its text.
const ON_POSTGRES = `
  SELECT 1 FROM pg_locks WHERE NOT granted
  AND (pid = $1 OR pg_backend_pid() <> $2 AND pid IN (SELECT pid FROM pg_stat_activity WHERE query <> '' AND starts_with($3, query)))
  AND EXISTS (SELECT 1 FROM pg_locks WHERE NOT granted AND pg_backend_pid() = ANY(pg_blocking_pids(pid)))`;

// The start of another role's statement is hidden from us, so such a statement counts as old.
const LONG_WAITS_ON_POSTGRES = `
  SELECT 1 FROM pg_locks JOIN pg_stat_activity USING (pid) WHERE NOT granted AND pg_backend_pid() = ANY(pg_blocking_pids(pid))
  AND COALESCE(query_start < clock_timestamp() - $1 * interval '1 millisecond', TRUE)`;

export function isBlockedOnPostgres(waiting: PostgresClient, holding: PostgresClient, text: string): Promise<boolean> {
  return findsOnPostgres(holding, ON_POSTGRES, [waiting.processID, holding.processID, text]);
}

export function hasBlockedOnPostgres(holding: PostgresClient, ms: number): Promise<boolean> {
  return findsOnPostgres(holding, LONG_WAITS_ON_POSTGRES, [ms]);
}

async function findsOnPostgres(holding: PostgresClient, statement: string, values: unknown[]): Promise<boolean> {
  // An error would end the transaction.
  await holding.query('SAVEPOINT datatables_locks');
  try {
    await holding.query('SELECT pg_stat_clear_snapshot()');
    return (await holding.query(statement, values)).rows.length > 0;
  } finally {
    await holding.query('ROLLBACK TO SAVEPOINT datatables_locks; RELEASE SAVEPOINT datatables_locks');
  }
}

const TRANSACTIONS = 'information_schema.INNODB_TRX';
const BLOCKERS_ON_MARIADB = 'SELECT blocking_trx_id FROM information_schema.INNODB_LOCK_WAITS';
const BLOCKERS_ON_MYSQL = 'SELECT BLOCKING_ENGINE_TRANSACTION_ID FROM performance_schema.data_lock_waits';
const TAKES_LOCKS = /^\s*(INSERT|UPDATE|DELETE|REPLACE)\b|\b(FOR UPDATE|FOR SHARE|LOCK IN SHARE MODE)\b/i;

export async function isBlockedOnMysql(
  { threadId }: MysqlConnection,
  holding: MysqlConnection,
  { text, table, isMariadb }: { text: string; table: string; isMariadb: boolean },
): Promise<boolean> {
  const finds = async (statement: string): Promise<boolean> =>
    (await holding.promise().query(statement, [threadId]))[0].length > 0;
  const namesTable = text.split(/[\s`.,()]+/).includes(table);
  const waitsForTable = "SELECT 1 FROM information_schema.PROCESSLIST WHERE ID = ? AND STATE LIKE '%metadata lock'";
  if (namesTable && (await finds(waitsForTable))) return true;
  const blocks = `SELECT 1 FROM ${TRANSACTIONS} WHERE trx_mysql_thread_id = CONNECTION_ID() AND trx_id IN (${isMariadb ? BLOCKERS_ON_MARIADB : BLOCKERS_ON_MYSQL})`;
  const waitsForRow = `SELECT 1 FROM ${TRANSACTIONS} WHERE trx_mysql_thread_id = ? AND trx_state = 'LOCK WAIT' AND EXISTS (${blocks})`;
  // Without the PROCESS privilege, the statement's text is all that there is to go by.
  return finds(waitsForRow).catch(() => namesTable && TAKES_LOCKS.test(text));
}
