// What a replay may do, and what a refusal must not cost. A title says what must become of its test.
const dgram = require('node:dgram');
const { once } = require('node:events');
const fs = require('node:fs');
const http = require('node:http');
const net = require('node:net');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { allowReplay, expectNoLeaks } = require('leaktight');

const outside = (name) => join(process.env.WORLD, name);
const note = (name) => fs.appendFileSync(outside(name), '.');
const runs = {};
function again(name) {
  runs[name] = (runs[name] ?? 0) + 1;
  return runs[name] > 1;
}
const kept = [];

async function withServer(server, address, use) {
  await once(server.listen(address), 'listening');
  try {
    await use(server.address());
  } finally {
    server.closeAllConnections?.();
    await once(server.close(), 'close');
  }
}

test('checked: reads files and loads modules', async () => {
  expect(await fs.promises.readFile(__filename, 'utf8')).toContain('checked');
  if (again('loads')) require('./late.cjs');
});

test('checked: works beneath a folder of its own in temp, and leaves it', async () => {
  const folder = await fs.promises.mkdtemp(join(tmpdir(), again('temp') ? 'replay-' : 'real-'));
  fs.mkdirSync(join(folder, 'a/b'), { recursive: true });
  await once(fs.createWriteStream(join(folder, 'a/b/log')).end('text'), 'close');
  fs.cpSync(join(folder, 'a'), join(folder, 'copy'), { recursive: true });
  await fs.promises.writeFile(join(folder, 'one'), 'text');
  fs.renameSync(join(folder, 'one'), join(folder, 'two'));
  fs.symlinkSync(process.env.WORLD, join(folder, 'link'));
  fs.rmSync(join(folder, 'a'), { recursive: true });
});

test('checked: makes and removes a file in temp', () => {
  fs.writeFileSync(join(tmpdir(), 'fixed-name'), 'text');
  fs.unlinkSync(join(tmpdir(), 'fixed-name'));
});

test('checked: asks its own server', async () => {
  const server = http.createServer((_, response) => response.end('ok'));
  await withServer(server, { host: '127.0.0.1', port: 0 }, async ({ port }) => {
    const [response] = await once(http.get(`http://localhost:${port}`, { agent: false, family: 4 }), 'response');
    expect(String(await once(response, 'data'))).toBe('ok');
  });
});

test('checked: talks over its own pipe', async () => {
  const server = net.createServer((socket) => socket.pipe(socket));
  await withServer(server, join(tmpdir(), 'own.sock'), (path) => once(net.connect(path).end('echo').resume(), 'close'));
});

test('checked: sends itself a datagram', async () => {
  const socket = dgram.createSocket('udp4');
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  socket.send('hello', socket.address().port, '127.0.0.1');
  await once(socket, 'message');
  await once(socket.close(), 'close');
});

test('checked: uses SQLite in memory', () => {
  const sqlite = process.getBuiltinModule('node:sqlite');
  const database = sqlite && new sqlite.DatabaseSync(':memory:');
  database?.prepare('CREATE TABLE rows (id)').run();
  database?.close();
});

test('stopped: leaves a timer that writes', () => {
  if (again('timer')) setTimeout(() => note('timer'), 5);
});

test('stopped: leaves a promise that writes', () => {
  if (again('promise')) fs.promises.readFile(__filename).then(() => note('promise'));
});

test('stopped: keeps what it could not send', () => {
  try {
    if (again('queue')) note('queue');
  } catch (error) {
    kept.push(error);
    setInterval(() => {}, 60_000).unref();
  }
});

test('stopped: waits for a server whose handler writes', async () => {
  const server = http.createServer((_, response) => {
    if (again('handler')) note('handler');
    response.end();
  });
  await withServer(server, { host: '127.0.0.1', port: 0 }, async ({ port }) => {
    const [response] = await once(http.get({ host: '127.0.0.1', port, agent: false }), 'response');
    await once(response.resume(), 'end');
  });
});

test('stopped: waits for ever after the refusal', async () => {
  if (again('waits')) await new Promise((resolve) => fs.writeFile(outside('waits'), '', (error) => error || resolve()));
});

test('reaches: repeats a callback because it was asked to', async () => {
  await expectNoLeaks(() => note('callback'));
}, 60_000);

describe('a hook that writes in a replay', () => {
  beforeAll(() => void (again('beforeAll') && note('beforeAll')));
  test('stopped: needs its beforeAll', () => {});
});

describe('a hook that always writes', () => {
  beforeAll(() => note('once-in-beforeAll'));
  test('reaches: needs its beforeAll', () => {});
});

describe('a hook before each test', () => {
  beforeEach(() => void (again('beforeEach') && note('beforeEach')));
  test('stopped: needs its beforeEach', () => {});
});

describe('a teardown that always writes', () => {
  afterAll(() => note('once-in-afterAll'));
  test('reaches: needs its afterAll', () => {});
});

describe('a teardown that writes in a replay, and then frees', () => {
  let newest;
  afterAll(() => {
    if (again('afterAll')) note('afterAll');
    newest = undefined;
  });
  test('checked: can do without its afterAll', () => {});
  test('stopped: needs its afterAll', () => {
    newest = { older: newest };
  });
});

describe('a disposable database', () => {
  allowReplay('the table is dropped with the container');
  beforeAll(() => note('allowed-hook'));
  test('checked: is allowed by its suite', () => note('allowed-suite'));
});

test('stopped: leaves a timer that would write while an allowed test runs', () => {
  if (again('relay')) setTimeout(() => fs.readFile(__filename, () => fs.writeFile(outside('relay'), '', () => {})), 20);
});

test('checked: is allowed, and waits', async () => {
  allowReplay('a scratch file');
  await new Promise((resolve) => setTimeout(resolve, 30));
});

test('checked: allows itself', () => {
  allowReplay('a scratch file');
  note('allowed-test');
});

test('leaks a descriptor, although it is not replayed', () => {
  note('once-in-test');
  fs.openSync(__filename);
});

test('leaks beside them', () => void kept.push({}));
