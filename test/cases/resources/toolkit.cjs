// A dependency of service.cjs.
const { EventEmitter } = require('node:events');
const fs = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');

/** It listens to each connection for as long as that is idle. */
exports.Pool = class {
  idle = [];
  #onError = () => {};
  async query() {
    const connection = this.idle.pop() ?? new EventEmitter();
    connection.off('error', this.#onError);
    await null;
    this.idle.push(connection.on('error', this.#onError));
  }
};

exports.debounce = (work) => void setTimeout(work, 3000);
exports.tempFolder = () => fs.mkdtempSync(join(tmpdir(), 'toolkit-'));
exports.uploader = () => {
  fs.mkdirSync(tmpdir(), { recursive: true });
  return (done) => setImmediate(() => fs.stat(__filename, () => fs.writeFile(join(tmpdir(), 'upload'), 'a', done)));
};
exports.store = (name) => new Promise((done) => fs.createWriteStream(join(tmpdir(), name)).end('data', done));
