// Node keeps the Blob of an object URL, outside the heap, until the URL is revoked.
const assert = require('node:assert');
const { Blob } = require('node:buffer');
const { URL } = require('node:url');

function preview(tidy) {
  const url = URL.createObjectURL(new Blob([Buffer.alloc(50_000, 1)]));
  assert.match(url, /^blob:/);
  if (tidy) URL.revokeObjectURL(url);
}

exports.leaky = () => preview(false);
exports.clean = () => preview(true);
