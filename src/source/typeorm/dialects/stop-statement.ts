// Stops the statement that runs on one pooled connection. Neither driver has a public call for that.
import { once } from 'node:events';
import { connect, isIP, type Socket } from 'node:net';
import { type ConnectionOptions, connect as connectTls, TLSSocket } from 'node:tls';

const CANCEL_REQUEST = 80877102;
const TLS_REQUEST = 80877103;
const PATIENCE_MS = 3000;

export interface PostgresClient {
  readonly processID?: number;
  readonly secretKey?: number;
  readonly host: string;
  readonly port: number;
  readonly ssl?: boolean | ConnectionOptions;
  readonly connection?: { readonly stream: Socket; readonly sslNegotiation?: string };
  query(text: string, values?: unknown[]): Promise<{ rows: unknown[] }>;
}

function packet(...numbers: number[]): Buffer {
  const bytes = Buffer.alloc(4 + numbers.length * 4);
  [bytes.length, ...numbers].forEach((number, index) => bytes.writeInt32BE(number, index * 4));
  return bytes;
}

/** A proxy may take nothing but TLS, or find the server by the name in the handshake. */
async function secured(
  socket: Socket,
  { host, ssl, connection }: PostgresClient,
  signal: AbortSignal,
): Promise<Socket> {
  const isDirect = connection!.sslNegotiation === 'direct';
  if (!isDirect) {
    socket.write(packet(TLS_REQUEST));
    await once(socket, 'data', { signal });
  }
  const options = typeof ssl === 'object' ? ssl : {};
  const secure = connectTls({
    host,
    ...options,
    // `pg` hides the key from a spread.
    key: options.key,
    ...(!isIP(host) && { servername: host }),
    ...(isDirect && { ALPNProtocols: ['postgresql'] }),
    socket,
  });
  await once(secure, 'secureConnect', { signal });
  return secure;
}

/**
 * Sends the protocol's own cancel request. It carries this client's secret, which a pooler such as PgBouncer passes to
 * the server that the client is using at that moment; a process id could be anyone's by then.
 */
export async function cancelOnPostgres(client: PostgresClient): Promise<void> {
  const { processID, secretKey, host, port, connection } = client;
  if (!connection || typeof processID !== 'number' || typeof secretKey !== 'number') return;
  // The host's name may lead to several servers.
  const { remoteAddress, remotePort } = connection.stream;
  if (!host.startsWith('/') && !remotePort) return;
  const socket = remotePort ? connect(remotePort, remoteAddress) : connect(`${host}/.s.PGSQL.${port}`);
  const signal = AbortSignal.timeout(PATIENCE_MS);
  try {
    const channel = connection.stream instanceof TLSSocket ? await secured(socket, client, signal) : socket;
    channel.resume().write(packet(CANCEL_REQUEST, processID, secretKey));
    // The server hangs up once it has passed the request on.
    await once(channel, 'close', { signal });
  } catch {
    // The request may still arrive, so this connection must never run anything else.
    connection.stream.destroy();
  } finally {
    socket.destroy();
  }
}

export interface MysqlConnection {
  readonly threadId: number;
  readonly config: object;
  readonly _command?: { readonly sql?: string };
  readonly _pool?: { getConnection(take: (error: Error | null, other: MysqlConnection) => void): void };
  promise(): { query(text: string, values: unknown[]): Promise<[unknown[]]> };
  release(): void;
  destroy(): void;
}

async function kill({ threadId }: MysqlConnection, text: string, other: MysqlConnection): Promise<void> {
  // Behind a proxy the number may be another client's, so the server must agree on what it is running.
  const own = 'SELECT 1 FROM information_schema.PROCESSLIST WHERE ID = ? AND LEFT(INFO, ?) = ?';
  const start = /^[ -~]{0,1000}/.exec(text)![0];
  const [found] = await other.promise().query(own, [threadId, start.length, start]);
  if (found.length > 0) await other.promise().query('KILL QUERY ?', [threadId]);
}

/**
 * Stops a statement through a new connection, since the pool may be full of blocked ones. A connection with an open
 * transaction will not do: on Galera, `KILL` commits that.
 */
export async function killOutsidePool(connection: MysqlConnection): Promise<void> {
  const { _command: command, config } = connection;
  if (!command?.sql) return;
  const Connection = connection.constructor as new (pool: undefined, options: { config: object }) => MysqlConnection;
  const other = new Connection(undefined, { config });
  await kill(connection, command.sql, other).finally(() => other.destroy());
}

/** Stops a statement through another connection of the same pool, which leads to the same server. */
export async function killOnMysql(connection: MysqlConnection): Promise<void> {
  const { _command: command, _pool: pool } = connection;
  if (!command?.sql || !pool) return;
  let wanted = true;
  const other = await new Promise<MysqlConnection | undefined>((resolve) => {
    const timer = setTimeout(() => resolve(void (wanted = false)), PATIENCE_MS);
    pool.getConnection((error, given) => {
      clearTimeout(timer);
      if (!error && !wanted) given.release();
      resolve(error ? undefined : given);
    });
  });
  if (!other) return;
  await kill(connection, command.sql, other).finally(() => other.release());
}
