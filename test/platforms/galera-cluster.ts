import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort } from '../support/servers.js';

const PROCESS = {
  // Debian keeps the server outside an ordinary user's path.
  env: { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` },
  // Started by root, the rsync that fills the second node could not write its files.
  ...(process.getuid?.() === 0 && { uid: 65534, gid: 65534 }),
};

/** Two MariaDB nodes that both take writes. Every port is on loopback. */
export class GaleraCluster {
  readonly urls: string[] = [];
  private readonly folder = mkdtempSync(join(tmpdir(), 'datatables-galera-'));
  private readonly nodes: ChildProcess[] = [];

  /** `secondVersion` is what the second node says that it is. */
  async start(provider: string, secondVersion: string) {
    if (PROCESS.uid) chownSync(this.folder, PROCESS.uid, PROCESS.uid);
    const options = [...this.common('first'), '--auth-root-authentication-method=normal', '--skip-test-db'];
    execFileSync('mariadb-install-db', options, { ...PROCESS, cwd: this.folder, stdio: 'pipe' });
    execFileSync('mkdir', ['second'], { ...PROCESS, cwd: this.folder });
    const first = await this.serve('first', provider, '', '--wsrep-new-cluster');
    await this.serve('second', provider, first, `--version=${secondVersion}`);
  }

  async stop() {
    for (const node of this.nodes.splice(0)) if (node.kill('SIGKILL')) await once(node, 'exit');
    rmSync(this.folder, { recursive: true, force: true });
  }

  private common(name: string) {
    return [
      '--no-defaults',
      `--datadir=${join(this.folder, name)}`,
      '--innodb-log-file-size=8M',
      '--innodb-buffer-pool-size=32M',
    ];
  }

  /** Resolves to the address at which other nodes join this one. */
  private async serve(name: string, provider: string, peer: string, option: string) {
    const ports = new Set<number>();
    while (ports.size < 4) ports.add(await freePort());
    const [port] = ports;
    const [, group, increments, snapshots] = [...ports].map((free) => `127.0.0.1:${free}`);
    const galera = `gmcast.listen_addr=tcp://${group};ist.recv_addr=${increments};ist.recv_bind=${increments};gcache.size=8M`;
    const options = [
      ...this.common(name),
      '--bind-address=127.0.0.1',
      `--port=${port}`,
      `--socket=${join(this.folder, `${name}.sock`)}`,
      '--character-set-server=utf8mb4',
      '--binlog-format=ROW',
      '--innodb-autoinc-lock-mode=2',
      '--wsrep-on=ON',
      `--wsrep-provider=${provider}`,
      `--wsrep-provider-options=${galera}`,
      `--wsrep-cluster-address=gcomm://${peer}`,
      `--wsrep-node-name=${name}`,
      `--wsrep-node-address=${group}`,
      `--wsrep-sst-receive-address=${snapshots}`,
      '--wsrep-sst-method=rsync',
      // A statement waits for what the other node has committed.
      '--wsrep-sync-wait=15',
      option,
    ];
    const node = spawn('mariadbd', options, { ...PROCESS, cwd: this.folder, stdio: ['ignore', 'ignore', 'pipe'] });
    this.nodes.push(node);
    let log = '';
    await new Promise((resolve, reject) => {
      node.stderr.on('data', (text) => {
        log += text;
        if (log.includes('mariadbd: ready for connections') && log.includes('Synchronized with group')) resolve(log);
      });
      node.once('error', reject).once('exit', () => reject(new Error(`mariadbd ended:\n${log.slice(-3000)}`)));
    });
    this.urls.push(`mysql://root@127.0.0.1:${port}`);
    return group!;
  }
}
