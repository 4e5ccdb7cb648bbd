// Each way of reaching outside. A step is given a folder of its own, and sends that folder's name to the stand-ins.
const childProcess = require('node:child_process');
const dgram = require('node:dgram');
const dns = require('node:dns');
const { once } = require('node:events');
const fs = require('node:fs');
const http = require('node:http');
const http2 = require('node:http2');
const net = require('node:net');
const { saved, tmpdir } = require('node:os');
const { basename, join } = require('node:path');
const tls = require('node:tls');
const { promisify } = require('node:util');
const { Worker } = require('node:worker_threads');
const { BY_DESCRIPTOR, BY_HANDLE, BY_PATH } = require('./file-functions.cjs');

const host = '127.0.0.1';
const sqlite = process.getBuiltinModule('node:sqlite');
const standIns = JSON.parse(process.env.STAND_INS ?? '{}');
const urlOf = (at) => `http://${host}:${standIns.http}/${basename(at)}`;
const writer = (at) => `require('node:fs').writeFileSync(${JSON.stringify(join(at, 'new'))}, '')`;
const send = (socket, at) => promisify(socket.write).call(socket, `${basename(at)}\n`);
const sendAndEnd = (socket, at) => once(socket.end(`${basename(at)}\n`).resume(), 'close');
const get = async (url, options) => once((await once(http.get(url, options), 'response'))[0].resume(), 'end');

async function opened(socket, event = 'connect') {
  await once(socket, event);
  socket.on('error', () => {}).unref();
  return socket;
}

async function inTemp(work) {
  const folder = fs.mkdtempSync(join(tmpdir(), 'step-'));
  try {
    await work(folder);
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}

/** `says` is in the reason that the test is unchecked for. What `open` gives was opened before any test. */
const steps = {};
const CHANGES = /(writing|creating|changing|deleting|moving|linking to) /;

for (const [name, argsFor] of Object.entries(BY_PATH)) {
  const forms = { sync: fs[`${name}Sync`], callback: fs[name] && promisify(fs[name]), promise: fs.promises[name] };
  for (const [form, call] of Object.entries(forms)) {
    if (call) steps[`${name}-${form}`] = { says: CHANGES, take: (at) => call(...argsFor(at)) };
  }
}
for (const [name, args] of Object.entries(BY_DESCRIPTOR)) {
  const open = (at) => fs.openSync(join(at, 'file'), 'r+');
  for (const [form, call] of Object.entries({ sync: fs[`${name}Sync`], callback: promisify(fs[name]) })) {
    steps[`descriptor-${name}-${form}`] = { says: CHANGES, open, take: (_, descriptor) => call(descriptor, ...args) };
  }
}
for (const [name, args] of Object.entries(BY_HANDLE)) {
  const open = (at) => fs.promises.open(join(at, 'file'), 'r+');
  steps[`handle-${name}`] = { says: CHANGES, open, take: (_, handle) => handle[name](...args) };
}

Object.assign(steps, {
  'write-stream': { says: CHANGES, take: (at) => once(fs.createWriteStream(join(at, 'new')).end('text'), 'close') },
  'saved-sync': { says: CHANGES, take: (at) => saved.writeFileSync(join(at, 'new'), '') },
  'saved-promise': { says: CHANGES, take: (at) => saved.writeFile(join(at, 'new'), '') },
  'through-a-link': {
    says: CHANGES,
    take: (at) =>
      inTemp((folder) => {
        fs.symlinkSync(at, join(folder, 'way-out'));
        fs.writeFileSync(join(folder, 'way-out', 'file'), 'other');
      }),
  },
  'moved-into-temp': {
    says: /moving /,
    take: (at) => inTemp((folder) => fs.renameSync(join(at, 'file'), join(folder, 'file'))),
  },

  tcp: { says: /connecting to 127/, take: (at) => sendAndEnd(net.connect(standIns.tcp, host), at) },
  'saved-tcp': { says: /connecting to 127/, take: (at) => sendAndEnd(saved.connect(standIns.tcp, host), at) },
  pipe: { says: /connecting to /, take: (at) => sendAndEnd(net.connect(standIns.pipe), at) },
  'open-tcp': {
    says: /sending to 127/,
    open: () => opened(net.connect(standIns.tcp, host)),
    take: (at, socket) => send(socket, at),
  },
  'open-pipe': {
    says: /sending to a pipe/,
    open: () => opened(net.connect(standIns.pipe)),
    take: (at, socket) => send(socket, at),
  },
  'open-tls': {
    says: /sending to 127/,
    open() {
      const pskCallback = () => ({ psk: Buffer.alloc(16), identity: 'test' });
      const options = { ciphers: 'PSK', maxVersion: 'TLSv1.2', pskCallback, checkServerIdentity() {} };
      return opened(tls.connect(standIns.tls, host, options), 'secureConnect');
    },
    take: (at, socket) => send(socket, at),
  },
  fetch: { says: /(connecting|sending) to 127/, take: async (at) => (await fetch(urlOf(at))).text() },
  'pooled-http': {
    says: /(connecting|sending) to 127/,
    async open() {
      const agent = new http.Agent({ keepAlive: true });
      await get(urlOf('warm-up'), { agent });
      return agent;
    },
    take: (at, agent) => get(urlOf(at), { agent }),
  },
  'open-http2': {
    says: /sending to 127/,
    open: () => opened(http2.connect(`http://${host}:${standIns.http2}`), 'remoteSettings'),
    take: (at, session) => once(session.request({ ':path': `/${basename(at)}` }).resume(), 'close'),
  },
  datagram: {
    says: /sending a datagram to 127/,
    open: () => dgram.createSocket('udp4').unref(),
    take: (at, socket) => promisify(socket.send).call(socket, basename(at), standIns.udp, host),
  },
  'dns-query': {
    says: /looking up /,
    take(at) {
      const resolver = new dns.promises.Resolver({ tries: 1 });
      resolver.setServers([`${host}:${standIns.udp}`]);
      return resolver.resolve4(`${basename(at)}.test`);
    },
  },
  // The system answers for "127.1" by itself, so nothing is asked of the network.
  lookup: { says: /looking up 127\.1/, take: () => promisify(dns.lookup)('127.1') },
  'lookup-promise': { says: /looking up 127\.1/, take: () => dns.promises.lookup('127.1') },

  command: { says: /running touch/, take: (at) => promisify(childProcess.exec)('touch new', { cwd: at }) },
  'command-sync': { says: /running touch/, take: (at) => childProcess.spawnSync('touch', ['new'], { cwd: at }) },
  'saved-command': { says: /running touch/, take: (at) => saved.execFileSync('touch', ['new'], { cwd: at }) },
  signal: {
    says: /signalling process/,
    take: (at) => process.kill(standIns.pid, at.endsWith('-real') ? 'SIGUSR2' : 'SIGHUP'),
  },
  worker: { says: /starting a worker/, take: (at) => once(new Worker(writer(at), { eval: true }), 'exit') },
  'saved-worker': {
    says: /starting a worker/,
    take: (at) => once(new saved.Worker(writer(at), { eval: true }), 'exit'),
  },
  'running-worker': {
    says: /sending to a worker/,
    open(at) {
      const source = `const { parentPort } = require('node:worker_threads');
        parentPort.on('message', () => parentPort.postMessage(${writer(at)}))`;
      return opened(new Worker(source, { eval: true }), 'online');
    },
    async take(_, worker) {
      worker.postMessage('write');
      await once(worker, 'message');
    },
  },
});

if (sqlite) {
  const database = (at) => new sqlite.DatabaseSync(join(at, 'database'));
  steps.sqlite = { says: /node:sqlite on /, take: (at) => database(at).close() };
  steps['open-sqlite'] = {
    says: /node:sqlite on /,
    open: (at) => database(at).prepare('CREATE TABLE rows (id)'),
    take: (_, statement) => statement.run(),
  };
}

module.exports = steps;
