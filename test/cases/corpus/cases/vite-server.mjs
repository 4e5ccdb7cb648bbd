// A server that is opened through a package which the runner is built on.
import assert from 'node:assert';
import { createServer } from 'vite';

async function serve(tidy) {
  const server = await createServer({
    configFile: false,
    logLevel: 'silent',
    server: { port: 0, host: '127.0.0.1', watch: null },
    optimizeDeps: { noDiscovery: true },
  });
  await server.listen();
  assert.ok(server.httpServer.listening);
  if (tidy) await server.close();
}

export const leaky = () => serve(false);
export const clean = () => serve(true);
