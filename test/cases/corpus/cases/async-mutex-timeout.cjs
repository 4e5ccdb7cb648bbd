// https://github.com/DirtyHairy/async-mutex/issues/33 - withTimeout leaves its ref'd Timeout running after the lock is acquired.
const assert = require('node:assert');
const { setTimeout: sleep } = require('node:timers/promises');
const mutexLeaky = require('async-mutex-leaky');
const mutexFixed = require('async-mutex-fixed');

const WAIT_MS = 10_000;
let lastExpiry = 0;

async function updateBalance({ Mutex, withTimeout }) {
  const lock = withTimeout(new Mutex(), WAIT_MS);
  assert.strictEqual(await lock.runExclusive(() => 40 + 2), 42);
}

exports.leaky = async () => {
  await updateBalance(mutexLeaky);
  lastExpiry = Date.now() + WAIT_MS;
};
exports.clean = async () => updateBalance(mutexFixed);
// The library never exposes the timer, so the only way out is to let it expire.
exports.cleanup = async () => {
  await sleep(Math.max(0, lastExpiry - Date.now()) + 20);
};
