// https://github.com/nodejs/node/issues/64476 - a signal that is combined with a lasting one, and listened to, stays for as long as that one does.
const assert = require('node:assert');

const shutdown = new AbortController();

exports.leaky = () => {
  const signal = AbortSignal.any([shutdown.signal, new AbortController().signal]);
  signal.addEventListener('abort', () => {});
  assert.ok(!signal.aborted);
};

// The request's own controller follows the lasting one for only as long as the request takes.
exports.clean = () => {
  const request = new AbortController();
  const abort = () => request.abort();
  shutdown.signal.addEventListener('abort', abort);
  request.signal.addEventListener('abort', () => {});
  assert.ok(!request.signal.aborted);
  shutdown.signal.removeEventListener('abort', abort);
};
