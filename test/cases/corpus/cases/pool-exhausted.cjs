// One of a pool's ten connections is taken and never given back, so the eleventh run waits without end.
const assert = require('node:assert');

const idle = Array.from({ length: 10 }, (_, id) => ({ id }));
const borrowed = new Set();
const waiting = [];

async function acquire() {
  const lease = { connection: idle.pop() ?? (await new Promise((resolve) => waiting.push(resolve))) };
  borrowed.add(lease);
  return lease;
}

function release(lease) {
  borrowed.delete(lease);
  if (waiting.length > 0) waiting.shift()(lease.connection);
  else idle.push(lease.connection);
}

async function query(tidy) {
  const lease = await acquire();
  assert.ok('id' in lease.connection);
  if (tidy) release(lease);
}

exports.pool = { acquire, release };
exports.leaky = () => query(false);
exports.clean = () => query(true);
