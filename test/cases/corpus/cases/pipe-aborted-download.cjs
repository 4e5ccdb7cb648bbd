// https://github.com/nodejs/node/issues/1834 - pipe() does not close a file when the response that it feeds is aborted.
const assert = require('node:assert');
const { once } = require('node:events');
const fs = require('node:fs');
const http = require('node:http');
const { pipeline } = require('node:stream');

async function abortDownload(send) {
  const server = http.createServer((_, response) => send(fs.createReadStream(process.execPath), response));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const [response] = await once(http.get({ host: '127.0.0.1', port: server.address().port, agent: false }), 'response');
  assert.strictEqual(response.statusCode, 200);
  response.destroy();
  await once(server.close(), 'close');
}

exports.leaky = () => abortDownload((file, response) => file.pipe(response));
exports.clean = () => abortDownload((file, response) => pipeline(file, response, () => {}));
