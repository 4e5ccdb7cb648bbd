// Database servers for tests. Each listens on loopback only, and keeps its data in a new folder that `stop` removes.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';

const HOST = '127.0.0.1';

/** Debian keeps PostgreSQL's server programs off the PATH, in a folder for each major version. */
const DEBIAN_POSTGRES = '/usr/lib/postgresql';

function findProgram(name) {
  const versions = existsSync(DEBIAN_POSTGRES) ? readdirSync(DEBIAN_POSTGRES) : [];
  const folders = [
    ...(process.env.PATH ?? '').split(delimiter),
    ...versions.map((version) => join(DEBIAN_POSTGRES, version, 'bin')),
  ];
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

/** PostgreSQL refuses to run as root. */
function unprivilegedUser() {
  if (process.getuid?.() !== 0) return undefined;
  const idOf = (flag) => Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' }));
  return { uid: idOf('-u'), gid: idOf('-g') };
}

/** `launch` returns the running process, which prints `ready` once it takes connections. `env` tells clients where it is. */
const SERVERS = {
  postgres: {
    program: 'postgres',
    launch(program, folder, port) {
      const user = unprivilegedUser();
      if (user) chownSync(folder, user.uid, user.gid);
      const options = { ...user, cwd: folder, env: { ...process.env, LC_ALL: 'C' } };
      const setUp = ['--pgdata', folder, '--username=postgres', '--auth=trust', '--encoding=UTF8', '--no-sync'];
      execFileSync(join(dirname(program), 'initdb'), setUp, { ...options, stdio: 'pipe' });
      // An empty `-k` makes no Unix socket, and `-F` does not wait for the disk.
      return spawn(program, ['-D', folder, '-h', HOST, '-p', port, '-k', '', '-F'], options);
    },
    ready: 'ready to accept connections',
    env: (port) => ({ PGHOST: HOST, PGPORT: port, PGUSER: 'postgres', PGDATABASE: 'postgres', PGSSLMODE: 'disable' }),
  },
  mongodb: {
    program: 'mongod',
    launch: (program, folder, port) =>
      spawn(program, ['--dbpath', folder, '--bind_ip', HOST, '--port', port, '--nounixsocket']),
    ready: 'Waiting for connections',
    env: (port) => ({ MONGO_URL: `mongodb://${HOST}:${port}/test` }),
  },
};

/** Says why the tests that need this server must be skipped, if they must. With REQUIRE_SERVERS set, as in CI, it throws. */
export function whyNoServer(name) {
  const { program } = SERVERS[name];
  if (findProgram(program)) return undefined;
  const reason = `${program} is not on the PATH`;
  if (process.env.REQUIRE_SERVERS) throw new Error(`REQUIRE_SERVERS is set, and ${reason}.`);
  return reason;
}

async function freePort() {
  const probe = createServer().listen(0, HOST);
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return String(port);
}

function untilPrinted(child, text) {
  return new Promise((resolve, reject) => {
    let log = '';
    const read = (chunk) => {
      log += chunk;
      if (!log.includes(text)) return;
      // The streams go on flowing, so the server never blocks on a full pipe.
      for (const stream of [child.stdout, child.stderr]) stream.off('data', read);
      resolve();
    };
    for (const stream of [child.stdout, child.stderr]) stream.on('data', read);
    child.on('error', reject);
    child.on('close', () => reject(new Error(`${child.spawnfile} ended before it was ready:\n${log}`)));
  });
}

/** `name` is 'postgres' or 'mongodb'. Resolves to `{ env, stop }`. */
export async function startServer(name) {
  const { program, launch, ready, env } = SERVERS[name];
  const port = await freePort();
  const folder = mkdtempSync(join(tmpdir(), `leaktight-${name}-`));
  let child;
  async function stop() {
    // On SIGINT, both servers close their clients' connections and do not wait for them.
    if (child?.kill('SIGINT')) await once(child, 'exit');
    rmSync(folder, { recursive: true, force: true });
  }
  try {
    child = launch(findProgram(program), folder, port);
    await untilPrinted(child, ready);
  } catch (error) {
    await stop();
    throw error;
  }
  return { env: env(port), stop };
}
