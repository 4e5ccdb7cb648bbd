// A log stream of Node 24 that is never ended keeps its descriptor.
const { once } = require('node:events');
const fs = require('node:fs');

async function openLog(tidy) {
  const log = new fs.Utf8Stream({ dest: `${__dirname}/utf8-stream.log` });
  await once(log, 'ready');
  if (!tidy) return;
  log.end();
  await once(log, 'close');
}

exports.leaky = () => openLog(false);
exports.clean = () => openLog(true);
