// Each kind of resource, leaking and clean, without replay. `leaks` takes the words that its report must hold.
const { execFile, spawn } = require('node:child_process');
const dgram = require('node:dgram');
const { EventEmitter, once } = require('node:events');
const fs = require('node:fs');
const http = require('node:http');
const net = require('node:net');
const { pipeline } = require('node:stream/promises');
const timers = require('node:timers/promises');
const { promisify } = require('node:util');
const { MessageChannel, Worker } = require('node:worker_threads');

const mocks = globalThis.vi ?? jest;
const leaks = (words, body) => test(`leaks: ${words}`, async () => void (await body()));
const clean = (title, body) => test(`clean: ${title}`, async () => void (await body()));
const nothing = () => {};
const listening = (server) => new Promise((done) => server.listen(0, '127.0.0.1', () => done(server)));
const closed = (server) => new Promise((done) => server.close(done));
const UNTIL_STDIN_ENDS = ['-e', 'process.stdin.resume()'];

describe('timers', () => {
  leaks('Timeout | setTimeout, 50 s | clearTimeout', () => setTimeout(nothing, 50_000));
  leaks('setInterval, 40 s | clearInterval', () => setInterval(nothing, 40_000));
  leaks('setTimeout, 45 s | signal', () => Promise.race([timers.setTimeout(45_000), 1]));
  leaks('+ 3 Timeout | startJobs', async function startJobs() {
    await timers.setImmediate();
    for (let job = 0; job < 3; job++) setTimeout(nothing, 55_000);
  });
  leaks('setTimeout, 56 s | leakAfterBurst', function leakAfterBurst() {
    for (let count = 0; count < 1000; count++) clearTimeout(setTimeout(nothing, 50_000));
    setTimeout(nothing, 56_000);
  });
  clean('cleared', () => clearTimeout(setTimeout(nothing, 50_000)));
  clean('cleared by its id', () => clearInterval(Number(setInterval(nothing, 50_000))));
  clean('closed', () => setTimeout(nothing, 50_000).close());
  clean('due within the grace', () => [setTimeout(nothing, 5), setImmediate(nothing)]);
  clean("brief and unref'd", () => setTimeout(nothing, 2000).unref());
  clean('promisified', async () => expect(await promisify(setTimeout)(1, 'value')).toBe('value'));
  clean('aborted', async () => {
    const controller = new AbortController();
    const waiting = timers.setTimeout(50_000, null, { signal: controller.signal });
    controller.abort();
    await expect(waiting).rejects.toThrow();
  });
  clean('loop left', async () => {
    for await (const _ of timers.setInterval(1)) break;
  });
  clean('fake', () => {
    mocks.useFakeTimers();
    setInterval(nothing, 1000);
    mocks.useRealTimers();
  });
  leaks('setInterval, 41 s', () => {
    const spy = mocks.spyOn(globalThis, 'setInterval');
    setInterval(nothing, 41_000);
    expect(spy).toHaveBeenCalledWith(nothing, 41_000);
    spy.mockRestore();
  });
});

describe('network', () => {
  const shared = http.createServer((request, reply) =>
    request.url === '/endless' ? reply.write('.') : reply.end('ok'),
  );
  const url = (path = '/') => `http://127.0.0.1:${shared.address().port}${path}`;
  const get = (path, options = {}) => new Promise((done) => http.get(url(path), options, done).on('error', nothing));
  beforeAll(() => listening(shared));
  afterAll(() => {
    shared.closeAllConnections();
    return closed(shared);
  });

  leaks('Server | listening on 127.0.0.1:', () => listening(net.createServer()));
  leaks('Socket | TCP to 127.0.0.1:', async () => {
    const server = await listening(net.createServer((peer) => peer.on('error', nothing)));
    const client = net.connect(server.address().port, '127.0.0.1').on('error', nothing);
    await Promise.all([once(client, 'connect'), once(server, 'connection')]);
    server.close();
  });
  leaks('UDP on 127.0.0.1:', () => once(dgram.createSocket('udp4').bind(0, '127.0.0.1'), 'listening'));
  clean('closed without waiting', async () => {
    const server = await listening(net.createServer((peer) => peer.resume()));
    const client = net.connect(server.address().port, '127.0.0.1');
    await Promise.all([once(client, 'connect'), once(server, 'connection')]);
    client.end();
    server.close();
  });
  clean('port in use', async () => {
    await once(net.createServer().listen(shared.address().port, '127.0.0.1'), 'error');
  });
  clean('datagram closed', async () => {
    const socket = dgram.createSocket('udp4').bind(0, '127.0.0.1');
    await once(socket, 'listening');
    socket.close();
  });
  clean('fetch', async () => expect(await (await fetch(url())).text()).toBe('ok'));
  clean('an agent of its own', async () => {
    await once((await get('/', { agent: new http.Agent({ keepAlive: true }) })).resume(), 'end');
  });
  clean('closed by afterAll', () => get('/endless'));
});

describe('files', () => {
  leaks('file descriptor of | kinds.test.cjs | closeSync', () => fs.openSync(__filename));
  leaks('FileDescriptor', () => promisify(fs.open)(__filename));
  leaks('ReadStream | destroy', () => fs.createReadStream(__filename));
  leaks('WriteStream | log.txt', () => fs.createWriteStream(`${__dirname}/log.txt`).write('a'));
  leaks('FSWatcher | watching', () => fs.watch(__filename));
  leaks('StatWatcher | unwatchFile', () => fs.watchFile(__filename, nothing));
  clean('descriptor', () => fs.closeSync(fs.openSync(__filename)));
  clean('descriptor given to a stream', () =>
    once(fs.createReadStream('', { fd: fs.openSync(__filename) }).resume(), 'close'),
  );
  clean('missing', async () => {
    await expect(fs.promises.open(`${__filename}.missing`)).rejects.toThrow('ENOENT');
    await once(fs.createReadStream(`${__filename}.missing`), 'error');
  });
  clean('handle', async () => (await fs.promises.open(__filename)).close());
  clean('directory', async () => {
    for await (const _ of await fs.promises.opendir(__dirname));
    fs.opendirSync(__dirname).closeSync();
  });
  clean('streams', () => pipeline(fs.createReadStream(__filename), fs.createWriteStream(`${__dirname}/copy.txt`)));
  clean('watchers', () => {
    fs.watch(__filename).close();
    fs.watch(__dirname, { recursive: true }).close();
    fs.watchFile(__dirname, nothing);
    fs.unwatchFile(__dirname);
  });
});

describe('processes and threads', () => {
  leaks('MessagePort', () => new MessageChannel().port1.on('message', nothing));
  clean('port', () => new MessageChannel().port1.on('message', nothing).close());
  leaks('ChildProcess | process.stdin.resume()', () => spawn(process.execPath, UNTIL_STDIN_ENDS));
  leaks('Worker | terminate', () => new Worker('setInterval(() => {}, 1000)', { eval: true }).on('message', nothing));
  clean('killed', () => spawn(process.execPath, UNTIL_STDIN_ENDS).kill());
  clean('finished', () => promisify(execFile)(process.execPath, ['-v']));
  clean('not found', () => once(spawn(`${__filename}.missing`), 'error'));
  clean('terminated', () => void new Worker('setInterval(() => {}, 1000)', { eval: true }).terminate());
});

clean('patches keep their shape', () => {
  expect([setTimeout.name, fs.openSync.name, fs.open.length]).toEqual(['setTimeout', 'openSync', 4]);
  expect(setTimeout).toBe(require('node:timers').setTimeout);
  expect(EventEmitter.prototype.on).toBe(EventEmitter.prototype.addListener);
  expect(new AbortController().constructor).toBe(AbortController);
  class Guarded extends EventEmitter {
    #fd = 1;
    get fd() {
      return this.#fd;
    }
  }
  expect(new Guarded().fd).toBe(1);
  expect(Object.keys(new EventEmitter())).toEqual(['_events', '_eventsCount', '_maxListeners']);
});

clean('tracking keeps nothing alive', async () => {
  require('node:v8').setFlagsFromString('--expose-gc');
  const collect = require('node:vm').runInNewContext('gc');
  class Client {
    start() {
      const listener = () => this;
      clearTimeout(setTimeout(listener, 50_000));
      process.on('SIGUSR2', listener).off('SIGUSR2', listener);
      return { fd: fs.openSync(__filename), client: new WeakRef(this) };
    }
  }
  const { fd, client } = new Client().start();
  await timers.setImmediate();
  collect();
  fs.closeSync(fd);
  expect(client.deref()).toBeUndefined();
});
