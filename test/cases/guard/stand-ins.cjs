// Another process, with a server of each kind on the loopback. It prints their addresses, then whatever it is sent.
const { once } = require('node:events');
const { createServer } = require('node:net');

const host = '127.0.0.1';
const hear = (data) => process.stdout.write(`${String(data).replace(/[^\w-]+/g, ' ')}\n`);
const listenTo = (socket) => socket.on('data', hear).on('error', () => {});
const answer = (request, response) => {
  hear(request.url);
  response.end();
};
const secure = { ciphers: 'PSK', maxVersion: 'TLSv1.2', pskCallback: () => Buffer.alloc(16) };

const udp = require('node:dgram').createSocket('udp4');
udp.on('message', (message, { port }) => {
  hear(message);
  // To a DNS client this is its own question, marked as an answer with nothing in it.
  message[2] |= 0x80;
  udp.send(message, port, host);
});
for (const signal of ['SIGUSR2', 'SIGHUP'])
  process.on(signal, () => hear(signal === 'SIGHUP' ? 'signal-replay' : 'signal-real'));

const servers = {
  tcp: createServer(listenTo).listen(0, host),
  tls: require('node:tls').createServer(secure, listenTo).listen(0, host),
  http: require('node:http').createServer({ keepAliveTimeout: 600_000 }, answer).listen(0, host),
  http2: require('node:http2').createServer(answer).listen(0, host),
  pipe: createServer(listenTo).listen(process.argv[2]),
  udp: udp.bind(0, host),
};
Promise.all(Object.values(servers).map((server) => once(server, 'listening'))).then(() => {
  const addresses = Object.entries(servers).map(([name, server]) => [name, server.address().port ?? server.address()]);
  console.log(JSON.stringify({ ...Object.fromEntries(addresses), pid: process.pid }));
});
process.stdin.resume().on('end', () => process.exit());
