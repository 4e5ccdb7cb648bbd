// https://github.com/raszi/node-tmp/issues/148 - fileSync ignores discardDescriptor, so a raw file descriptor stays open.
const assert = require('node:assert');
const fs = require('node:fs');
const path = require('node:path');
const tmpLeaky = require('tmp-leaky');
const tmpFixed = require('tmp-fixed');

const dir = path.join(__dirname, '..', 'scratch');
fs.mkdirSync(dir, { recursive: true });
const forCleanup = []; // descriptor numbers

function stageExport(tmp) {
  const file = tmp.fileSync({ dir, keep: true, discardDescriptor: true });
  fs.writeFileSync(file.name, 'id,total\n1,20\n');
  assert.strictEqual(fs.statSync(file.name).size, 14);
  fs.unlinkSync(file.name);
  return file.fd;
}

exports.leaky = async () => {
  forCleanup.push(stageExport(tmpLeaky));
};
exports.clean = async () => {
  stageExport(tmpFixed);
};
exports.cleanup = async () => {
  for (const fd of forCleanup.splice(0)) fs.closeSync(fd);
};
