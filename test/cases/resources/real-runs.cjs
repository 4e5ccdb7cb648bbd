// No test here is replayed, so each is judged by what the file's real runs left.
const fs = require('node:fs');
const net = require('node:net');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const toolkit = require('toolkit');
const service = require('./service.cjs');

const times = (count, work) => Array.from({ length: count }, (_, index) => work(index));

describe.each([1, 2, 3])('in three tests (%d)', (id) => {
  test('leaks: Listener order', () => service.watchOrder(id));
  test('leaks: Worker', () => service.newLogger());
});
describe.each([1, 2])('in two tests (%d)', () => {
  test('leaks: Listener row', () => void times(20, service.watchRow));
});
test('clean: a poolful in one test is a warning', () => void times(20, service.watchPrice));
test('clean: so are many under new names', () => void times(40, service.watchReply));
test('clean: one in one test is a warning', () => service.watchConfig());

describe('a pool', () => {
  const pool = new toolkit.Pool();
  beforeAll(() => pool.query());
  test.each([1, 2, 3])('clean: listens to its idle connection (%d)', () => pool.query());
  test.each([1, 2, 3])('clean: grows to %d workers', (count) => service.compute(count));
});

describe('a server that is closed in the end', () => {
  const server = net.createServer();
  beforeAll(() => new Promise((done) => server.listen(0, '127.0.0.1', done)));
  afterAll(() => new Promise((done) => server.close(done)));
  test.each([1, 2, 3])('clean: gains a listener (%d)', () => service.watchErrors(server));
});

describe('timeouts', () => {
  test("clean: the code's short one is a warning", () => service.remember());
  test("clean: a dependency's is nothing", () => service.search());
});

describe('temp files', () => {
  test('clean: removed', async () => {
    await service.receive('first', true);
    service.render('first', true);
  });
  test('clean: a stream that a dependency opened is a warning', () => service.receive('second'));
  test('clean: a file in a lasting folder is a warning', () => service.render('second'));
  test("clean: a file from a dependency's callback is a warning", () => new Promise(service.upload));
  test('clean: a folder is one warning', () => service.unpack());
  test("clean: the test's own are nothing", () => {
    fs.writeFileSync(join(tmpdir(), 'fixture'), 'a');
    service.save(join(tmpdir(), 'fixture'));
    service.save(join(toolkit.tempFolder(), 'output'));
  });
});
