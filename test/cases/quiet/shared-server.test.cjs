// A suite-wide server, reached through fetch and its keep-alive pool.
const http = require('node:http');
let server;
beforeAll(
  () =>
    new Promise((done) => {
      server = http.createServer((_, reply) => reply.end('ok')).listen(0, '127.0.0.1', done);
    }),
);
afterAll(
  () =>
    new Promise((done) => {
      server.closeAllConnections();
      server.close(done);
    }),
);
test.each([1, 2, 3])('request %i', async () => {
  const reply = await fetch(`http://127.0.0.1:${server.address().port}`);
  expect(await reply.text()).toBe('ok');
});
