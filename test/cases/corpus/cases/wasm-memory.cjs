// A WebAssembly memory is given a new page for each job, where one page would serve them all.
const assert = require('node:assert');

const PAGE = 65_536;
const memory = new WebAssembly.Memory({ initial: 1 });

function runJob(page) {
  const scratch = new Uint8Array(memory.buffer, page * PAGE, PAGE).fill(7);
  assert.strictEqual(scratch[0], 7);
}

exports.leaky = () => runJob(memory.grow(1));
exports.clean = () => runJob(0);
