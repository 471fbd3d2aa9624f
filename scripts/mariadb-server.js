// Starts a MariaDB (Debian's mariadb-server) in a temporary folder, on a socket and with no network.
const { spawn, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const mysql = require('mysql2/promise');

const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };

const isInstalled = () => spawnSync('mariadbd', ['--version'], { env }).status === 0;

/** Gives the options that reach it, a connection with `more` options, and `stop`. */
async function startServer(more) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'spillway-mariadb-'));
  const options = { socketPath: path.join(folder, 'socket'), user: 'root' };
  // Without grant tables it needs no system tables, so an empty folder will do.
  const flags = [
    '--no-defaults',
    `--datadir=${folder}`,
    `--user=${os.userInfo().username}`,
    `--socket=${options.socketPath}`,
    '--skip-networking',
    '--skip-grant-tables',
    '--innodb-log-file-size=8M',
    '--innodb-flush-log-at-trx-commit=0',
  ];
  const server = spawn('mariadbd', flags, { env, stdio: 'ignore' });
  const closed = once(server, 'close');
  let connection;
  const stop = async () => {
    connection?.destroy();
    server.kill('SIGKILL');
    await closed;
    fs.rmSync(folder, { recursive: true });
  };
  for (let attempt = 0; attempt < 1200 && server.exitCode === null; attempt++) {
    connection = await mysql.createConnection({ ...options, ...more }).catch(() => sleep(50));
    if (connection) return { options, connection, stop };
  }
  await stop();
  throw new Error('MariaDB did not start');
}

module.exports = { isInstalled, startServer };
