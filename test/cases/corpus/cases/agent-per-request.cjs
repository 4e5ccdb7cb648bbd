// Each request gets a keep-alive agent of its own, which is dropped with its idle socket open.
const assert = require('node:assert');
const { once } = require('node:events');
const http = require('node:http');

const server = http.createServer((_, response) => response.end()).on('connection', (socket) => socket.unref());
server.keepAliveTimeout = 0;
const listening = once(server.listen(0, '127.0.0.1').unref(), 'listening');
const sharedAgent = new http.Agent({ keepAlive: true });

async function get(agent) {
  await listening;
  const [response] = await once(http.get({ host: '127.0.0.1', port: server.address().port, agent }), 'response');
  await once(response.resume(), 'end');
  assert.strictEqual(response.statusCode, 200);
}

exports.leaky = () => get(new http.Agent({ keepAlive: true }));
exports.clean = () => get(sharedAgent);
