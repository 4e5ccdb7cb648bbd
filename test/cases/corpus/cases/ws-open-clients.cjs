// https://github.com/websockets/ws/issues/2137 - since ws 8, closing the server leaves its connected sockets open.
const assert = require('node:assert');
const { once } = require('node:events');
const { WebSocket, WebSocketServer } = require('ws');

const forCleanup = []; // WeakRefs only, so this file is never the retainer

async function greet() {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  server.on('connection', (peer) => peer.send('hi'));
  await once(server, 'listening');
  const client = new WebSocket(`ws://127.0.0.1:${server.address().port}`);
  const [message] = await once(client, 'message');
  assert.strictEqual(String(message), 'hi');
  return { server, client };
}

exports.leaky = async () => {
  const { server, client } = await greet();
  server.close();
  forCleanup.push(new WeakRef(client));
};

exports.clean = async () => {
  const { server, client } = await greet();
  server.close();
  for (const peer of server.clients) peer.terminate();
  await Promise.all([once(server, 'close'), once(client, 'close')]);
};

exports.cleanup = async () => {
  for (const ref of forCleanup.splice(0)) ref.deref()?.terminate();
};
