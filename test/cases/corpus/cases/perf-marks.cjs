// https://github.com/nodejs/node/issues/40755 - marks stay in Node's global `markEntryBuffer` until clearMarks() is called.
const assert = require('node:assert');
const { performance } = require('node:perf_hooks');

function timePoll() {
  const mark = performance.mark('poll');
  assert.ok(performance.now() >= mark.startTime);
}

exports.leaky = async () => timePoll();
exports.clean = async () => {
  timePoll();
  performance.clearMarks('poll');
};
