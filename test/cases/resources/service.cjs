// The code under test of real-runs.cjs and timeouts.cjs.
const { EventEmitter } = require('node:events');
const fs = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { Worker } = require('node:worker_threads');
const toolkit = require('toolkit');

const changes = new EventEmitter().setMaxListeners(0);
const nothing = () => {};

exports.watchRow = function watchRow(id) {
  changes.on('row', () => id);
};
exports.watchOrder = function watchOrder(id) {
  changes.on('order', () => id);
};
exports.watchPrice = function watchPrice(id) {
  changes.on('price', () => id);
};
exports.watchConfig = function watchConfig() {
  changes.on('config', nothing);
};
exports.watchReply = function watchReply(id) {
  changes.on(`reply ${id}`, nothing);
};
exports.watchErrors = (emitter) => void emitter.on('error', nothing);
exports.newLogger = function newLogger() {
  new Worker('setInterval(() => {}, 1000)', { eval: true }).unref();
};

const workers = [];
/** Uses as many workers as it is asked to, and starts only those that it lacks. */
exports.compute = (count) => {
  while (workers.length < count) workers.push(new Worker('setInterval(() => {}, 1000)', { eval: true }));
  for (const worker of workers) worker.ref();
  for (const worker of workers) worker.unref();
};

exports.remember = function remember() {
  setTimeout(nothing, 2000);
};
exports.search = function search() {
  toolkit.debounce(nothing);
};
function poll() {
  setTimeout(poll, 2000);
}
function pollLater() {
  setTimeout(() => Promise.resolve().then(pollLater), 2000);
}
function retry(attempts) {
  if (attempts > 0) setTimeout(retry, 2000, attempts - 1);
}
Object.assign(exports, { poll, pollLater, retry });

exports.receive = async function receive(name, cleansUp) {
  await toolkit.store(name);
  if (cleansUp) await fs.promises.unlink(join(tmpdir(), name));
};
exports.unpack = async function unpack() {
  const folder = await fs.promises.mkdtemp(join(tmpdir(), 'unpacked-'));
  fs.writeFileSync(join(folder, 'a'), 'a');
};
exports.render = function render(name, cleansUp) {
  const folder = join(tmpdir(), 'rendered');
  fs.mkdirSync(folder, { recursive: true });
  fs.writeFileSync(join(folder, name), 'a');
  if (cleansUp) fs.rmSync(join(folder, name));
};
function setUpUploads() {
  return toolkit.uploader();
}
exports.upload = setUpUploads();
exports.save = (path) => fs.writeFileSync(path, 'a');
