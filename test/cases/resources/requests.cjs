// Everyday HTTP, stream and process code, and requests that are left in flight.
const http = require('node:http');
const { once } = require('node:events');
const cp = require('node:child_process');
const fs = require('node:fs');
const readline = require('node:readline');
const zlib = require('node:zlib');

const { pipeline } = require('node:stream/promises');

const serve = async (handler) => {
  const server = http.createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return [server, `http://127.0.0.1:${server.address().port}`];
};

test('clean: a server for each request', async () => {
  const [server, url] = await serve((_request, response) => response.end('a'));
  await new Promise((done) =>
    http.get(url, { agent: false }, (reply) => reply.resume().on('end', () => server.close(done))),
  );
});

test('clean: global agent, close unawaited', async () => {
  const [server, url] = await serve((_request, response) => response.end('a'));
  await new Promise((done) => http.get(url, (reply) => reply.resume().on('end', done)));
  server.close();
});

test('clean: status only', async () => {
  const [server, url] = await serve((_request, response) => response.end('a'));
  expect((await fetch(url)).status).toBe(200);
  server.close();
});

test('clean: abort fetch', async () => {
  const [server, url] = await serve(() => {});
  await expect(fetch(url, { signal: AbortSignal.timeout(300) })).rejects.toThrow();
  server.closeAllConnections();
  server.close();
});

const shutdown = new AbortController();

test('clean: shared signal', async () => {
  const [server, url] = await serve((_request, response) => response.end('a'));
  await (await fetch(url, { signal: shutdown.signal })).text();
  await fs.promises.readFile(__filename, { signal: shutdown.signal });
  await pipeline(fs.createReadStream(__filename), zlib.createGzip(), fs.createWriteStream(require('node:os').devNull), {
    signal: shutdown.signal,
  });
  server.close();
});

test('clean: readline', async () => {
  for await (const _ of readline.createInterface({ input: fs.createReadStream(__filename) }));
});

test('clean: fork', async () => {
  fs.writeFileSync('c.cjs', 'process.send(1,()=>process.disconnect())');
  await once(cp.fork('c.cjs'), 'message');
});

test('clean: exec', () => new Promise((done) => cp.exec('echo a', { timeout: 60000 }, done)));

test('clean: handle stream', async () => {
  const handle = await fs.promises.open(__filename);
  await once(handle.createReadStream().resume(), 'close');
});

test('leaks: TCP to | read the response', async () => {
  const [server, url] = await serve((request, response) =>
    request.url === '/x' ? response.write('a') : response.end('a'),
  );
  await new Promise((done) => http.get(url, (reply) => reply.resume().on('end', done)));
  await new Promise((done) => setTimeout(done, 5));
  await new Promise((done) => http.get(`${url}/x`, done));
  server.close();
});

test('leaks: TCP to', async () => {
  const [server, url] = await serve((_request, response) => response.write('a'));
  globalThis.keep = await fetch(url);
  server.close();
});
