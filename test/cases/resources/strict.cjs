// With `strict`, whatever is open after a test's own teardown fails it.
const { EventEmitter } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');

const nothing = () => {};
const bus = new EventEmitter();
let heartbeat;
afterAll(() => clearInterval(heartbeat));

test('leaks: setInterval, 30 s', () => {
  heartbeat = setInterval(nothing, 30_000);
});
test("leaks: setTimeout, 4 s, unref'd", () => void setTimeout(nothing, 4000).unref());
test('leaks: Listener order', () => void bus.on('order', nothing));
test('clean: an emitter of its own', () => void new EventEmitter().on('order', nothing));
test('clean: the next turn', () => void setImmediate(nothing));
test('clean: closing', () => {
  fs.createWriteStream(`${__dirname}/out.txt`).end('a');
  net.createServer().listen(0, '127.0.0.1').close();
});
