import { type ChildProcess, execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import pg from 'pg';
import { freePort } from './free-port.js';

export interface PostgresServer {
  /** The database `postgres`, as its superuser. */
  readonly url: string;
  /** The URL of a new, empty schema, as a role of its own that is no superuser. */
  newSchema(): Promise<string>;
  /** Shuts the server down. Its data is kept for `start`. */
  stop(): Promise<void>;
  /** Starts it again on the same port. */
  start(): Promise<void>;
  /** Freezes the server with its connections open, as a lost network would. Gives the way to thaw it. */
  freeze(): Promise<() => void>;
  /** Stops it for good and removes its data. */
  close(): Promise<void>;
}

/** Debian keeps the server's programs off the PATH, in a folder for each version. */
const DEBIAN = '/usr/lib/postgresql';
const bin = [
  ...(process.env.PATH ?? '').split(delimiter),
  ...(existsSync(DEBIAN) ? readdirSync(DEBIAN) : []).map((version) => join(DEBIAN, version, 'bin')),
].find((folder) => ['initdb', 'postgres'].every((program) => existsSync(join(folder, program))));

/** For `describe.skipIf(lacksPostgres('…'))`. Says what is skipped when PostgreSQL is not installed. */
export function lacksPostgres(what: string): boolean {
  if (!bin)
    process.stderr.write(`Skipped ${what}: PostgreSQL's initdb is not on the PATH or in ${DEBIAN}.\n`);
  return !bin;
}

/** A pool that outlives a restart of its server. */
export function openPool(url: string, options: pg.PoolConfig = {}): pg.Pool {
  return new pg.Pool({ connectionString: url, ...options }).on('error', () => {});
}

/** Starts a real PostgreSQL on a free loopback port, with its data in a temporary folder. */
export async function startPostgres(): Promise<PostgresServer> {
  const host = '127.0.0.1';
  const dir = mkdtempSync(join(tmpdir(), 'tool-mediator-postgres-'));
  // PostgreSQL refuses to run as root.
  const idOfNobody = (flag: string) => Number(execFileSync('id', [flag, 'nobody']));
  const user = process.getuid?.() === 0 ? { uid: idOfNobody('-u'), gid: idOfNobody('-g') } : undefined;
  if (user) chownSync(dir, user.uid, user.gid);
  const asUser = { ...user, cwd: dir };
  const initFlags = [
    '-D',
    dir,
    '-U',
    'postgres',
    '--auth=trust',
    '--encoding=UTF8',
    '--locale=C',
    '--no-sync',
  ];
  await promisify(execFile)(`${bin}/initdb`, initFlags, asUser);

  const port = await freePort(host);
  const urlFor = (role: string) => `postgres://${role}@${host}:${port}/postgres`;
  const settings = { listen_addresses: host, port, unix_socket_directories: '', fsync: 'off' };
  const flags = Object.entries(settings).map(([name, value]) => `--${name}=${value}`);
  let child: ChildProcess | undefined;
  let frozen: number[] = [];
  let schemas = 0;

  function thaw() {
    for (const pid of frozen) signal(pid, 'SIGCONT');
    frozen = [];
  }

  function kill() {
    thaw();
    child?.kill('SIGQUIT');
  }

  async function asSuperuser(sql: string) {
    const client = new pg.Client(urlFor('postgres'));
    await client.connect();
    return client.query(sql).finally(() => client.end());
  }

  async function start() {
    if (child) return;
    const started = spawn(`${bin}/postgres`, ['-D', dir, ...flags], {
      ...asUser,
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    child = started;
    await new Promise<void>((resolve, reject) => {
      let log = '';
      started.stderr.on('data', (chunk) => {
        log = log.slice(-10_000) + chunk;
        if (log.includes('ready to accept connections')) resolve();
      });
      started.once('error', reject);
      started.once('exit', () => {
        child = undefined;
        reject(new Error(`PostgreSQL did not start:\n${log}`));
      });
    });
  }

  async function stop() {
    if (!child) return;
    const exited = once(child, 'exit');
    thaw();
    child.kill('SIGINT');
    await exited;
  }

  process.once('exit', kill);
  await start();
  return {
    url: urlFor('postgres'),
    async newSchema() {
      // The default search_path starts with the schema that has the role's name.
      const role = `app_${++schemas}`;
      await asSuperuser(`CREATE ROLE ${role} LOGIN; CREATE SCHEMA AUTHORIZATION ${role}`);
      return urlFor(role);
    },
    start,
    stop,
    async freeze() {
      // Each connection is served by a process of its own.
      const { rows } = await asSuperuser('SELECT pid FROM pg_stat_activity WHERE pid <> pg_backend_pid()');
      frozen = [child?.pid, ...rows.map(({ pid }) => pid)];
      for (const pid of frozen) signal(pid, 'SIGSTOP');
      return thaw;
    },
    async close() {
      await stop();
      process.off('exit', kill);
      rmSync(dir, { recursive: true, force: true });
    },
  };
}

function signal(pid: number, name: NodeJS.Signals): void {
  try {
    process.kill(pid, name);
  } catch {
    // Its connection has closed since it was listed.
  }
}
