// https://github.com/nodejs/node/issues/17469 - racing against a never-settling Promise piles up reactions that keep each race's result.
const assert = require('node:assert');

const stopListeners = new Set();
const stopped = new Promise((resolve) => {
  stopListeners.add(resolve);
});

const fetchJob = async () => ({ kind: 'resize', sizes: [64, 128, 256] });

exports.leaky = async () => {
  const job = await Promise.race([fetchJob(), stopped]);
  assert.strictEqual(job.kind, 'resize');
};

// Race against a promise made for this call only, and unsubscribe it afterwards.
exports.clean = async () => {
  let onStop;
  const stoppedNow = new Promise((resolve) => {
    onStop = resolve;
    stopListeners.add(onStop);
  });
  const job = await Promise.race([fetchJob(), stoppedNow]);
  stopListeners.delete(onStop);
  assert.strictEqual(job.kind, 'resize');
};
