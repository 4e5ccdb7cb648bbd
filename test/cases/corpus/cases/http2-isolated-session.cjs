// https://github.com/smithy-lang/smithy-typescript/issues/2202 - each streaming call gets an HTTP/2 session of its own, which is never destroyed.
const assert = require('node:assert');
const { once } = require('node:events');
const http2 = require('node:http2');

const server = http2.createServer((_, response) => response.end()).on('connection', (socket) => socket.unref());
const listening = once(server.listen(0, '127.0.0.1').unref(), 'listening');

async function call(tidy) {
  await listening;
  const session = http2.connect(`http://127.0.0.1:${server.address().port}`);
  const stream = session.request({ ':path': '/' });
  const [headers] = await once(stream, 'response');
  await once(stream.resume(), 'close');
  if (tidy) await new Promise((resolve) => session.close(resolve));
  else session.unref();
  return headers[':status'];
}

exports.leaky = async () => assert.strictEqual(await call(false), 200);
exports.clean = async () => assert.strictEqual(await call(true), 200);
