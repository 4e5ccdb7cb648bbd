// What Node 22 to 26 added. Each part runs where the Node has it.
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const { locks } = require('node:worker_threads');
const zlib = require('node:zlib');

const leaks = (words, body) => test(`leaks: ${words}`, async () => void (await body()));
const clean = (title, body) => test(`clean: ${title}`, async () => void (await body()));
const nothing = () => {};

clean('on any Node', nothing);

if (fs.Utf8Stream) {
  const open = (name) => new fs.Utf8Stream({ dest: `${__dirname}/logs/${name}`, mkdir: true });
  leaks('Utf8Stream | file descriptor of | end()', () => once(open('a.log'), 'ready'));
  clean('a Utf8Stream that is ended', async () => {
    const log = open('b.log');
    log.end();
    await once(log, 'close');
  });
}

const sqlite = process.getBuiltinModule('node:sqlite');
if (sqlite) {
  const { DatabaseSync } = sqlite;
  leaks('DatabaseSync | a.db | close()', () => new DatabaseSync(`${__dirname}/a.db`));
  clean('a database that is closed', () => new DatabaseSync(`${__dirname}/b.db`).close());
  clean('a database that is disposed of', () => new DatabaseSync(`${__dirname}/b.db`)[Symbol.dispose]());
  clean('a database in memory that is dropped', () => new DatabaseSync(':memory:').exec('create table t (a)'));
  const tenants = [];
  leaks('DatabaseSync (:memory:)', () => tenants.push(new DatabaseSync(':memory:')));
  let shared;
  clean('a database that is opened on first use', () => {
    shared ??= new DatabaseSync(`${__dirname}/c.db`);
    expect(shared.isOpen).toBe(true);
  });
}

if (locks) {
  leaks("Web Lock 'leader' | settle the promise", () => void locks.request('leader', () => new Promise(nothing)));
  clean('a lock that is given back', () => locks.request('job', async () => {}));
}

if (net.BoundSocket) {
  const bind = () => new net.BoundSocket({ host: '127.0.0.1' });
  leaks('BoundSocket', bind);
  clean('a bound socket that is closed', () => bind().close());
}

if (zlib.ZipFile) {
  const path = `${__dirname}/empty.zip`;
  fs.writeFileSync(path, Buffer.from('PK\x05\x06'.padEnd(22, '\0'), 'latin1'));
  leaks('ZipFile | empty.zip', () => zlib.ZipFile.open(path));
  clean('an archive that is closed', () => zlib.ZipFile.openSync(path).closeSync());
}
