import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import { pipeline } from 'node:stream';
import { createServer as createTlsServer } from 'node:tls';
import type { DataSourceOptions } from 'typeorm';

const TLS_REQUEST = 80877103;
// A shared key needs no certificate.
const TLS = { ciphers: 'PSK+HIGH', maxVersion: 'TLSv1.2' } as const;

/** Stands before PostgreSQL as the proxy of a hosted service does, and hangs up on plain text. */
export class TlsOnlyProxy {
  private readonly server = createServer();

  async start(target: string) {
    const url = new URL(target);
    const { hostname, port } = url;
    const psk = randomBytes(32);
    const secured = createTlsServer({ ...TLS, pskCallback: () => psk }, (client) =>
      pipeline(client, connect(Number(port || 5432), hostname), client, () => {}),
    );
    this.server.on('connection', (socket) =>
      socket.once('data', (first: Buffer) => {
        if (first.readInt32BE(4) !== TLS_REQUEST) return socket.destroy();
        socket.write('S');
        secured.emit('connection', socket);
      }),
    );
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    url.host = `127.0.0.1:${(this.server.address() as AddressInfo).port}`;
    const ssl = { ...TLS, pskCallback: () => ({ psk, identity: 'app' }), checkServerIdentity: () => undefined };
    return { url: url.href, ssl } as Partial<DataSourceOptions>;
  }

  stop() {
    this.server.close();
  }
}
