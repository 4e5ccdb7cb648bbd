// https://github.com/pathosDev/actor-ts/issues/735 - a worker that never says it is ready is given up on, and not terminated.
const assert = require('node:assert');
const { once } = require('node:events');
const { Worker } = require('node:worker_threads');

const SILENT = "require('node:worker_threads').parentPort.on('message', () => {})";

async function join(source, terminate) {
  const worker = new Worker(source, { eval: true });
  let timer;
  try {
    await Promise.race([
      once(worker, 'message'),
      new Promise((_, reject) => {
        timer = setTimeout(reject, 50, new Error('never ready'));
      }),
    ]);
    return worker;
  } catch (error) {
    if (terminate) await worker.terminate();
    throw error;
  } finally {
    clearTimeout(timer);
  }
}

exports.leaky = () => assert.rejects(join(SILENT, false), /never ready/);
exports.clean = () => assert.rejects(join(SILENT, true), /never ready/);
