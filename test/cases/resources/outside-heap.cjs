// Memory and connections that leave nothing on the heap to find.
const { Blob } = require('node:buffer');
const { once } = require('node:events');
const http = require('node:http');
const { URL } = require('node:url');

const leaks = (words, body) => test(`leaks: ${words}`, async () => void (await body()));
const clean = (title, body) => test(`clean: ${title}`, async () => void (await body()));

describe('object URLs', () => {
  const register = () => URL.createObjectURL(new Blob([Buffer.alloc(50_000)]));
  leaks('ObjectURL | 50 kB a run | revokeObjectURL()', register);
  clean('revoked', () => URL.revokeObjectURL(register()));
});

describe('WebAssembly', () => {
  /** Hands out blocks as a module's own allocator does: in a memory with room to spare, each under a header. */
  function allocator() {
    const wasm = new WebAssembly.Memory({ initial: 64 });
    const memory = { top: 0 };
    memory.malloc = (bytes) => {
      new Int32Array(wasm.buffer)[memory.top] = bytes;
      memory.top += bytes / 4;
    };
    return memory;
  }
  const growing = new WebAssembly.Memory({ initial: 1 });
  leaks('WebAssembly.Memory | 65.5 kB a run', () => growing.grow(1));

  const roomy = allocator();
  leaks('WebAssembly.Memory | which call took it is not known', () => roomy.malloc(4096));
  const capped = allocator();
  clean('stops at a limit', () => capped.top < 100_000 && capped.malloc(4096));
  describe('with a teardown', () => {
    const emptied = allocator();
    afterAll(() => {
      emptied.top = 0;
    });
    clean('freed by afterAll', () => emptied.malloc(4096));
  });
});

describe('keep-alive agents', () => {
  const server = http.createServer((_, response) => response.end()).on('connection', (socket) => socket.unref());
  server.keepAliveTimeout = 0;
  const listening = once(server.listen(0, '127.0.0.1').unref(), 'listening');
  async function get(agent) {
    await listening;
    const [response] = await once(http.get({ host: '127.0.0.1', port: server.address().port, agent }), 'response');
    await once(response.resume(), 'end');
    return agent;
  }
  const keepAlive = () => new http.Agent({ keepAlive: true });
  leaks('Socket | idle in a keep-alive Agent | destroy() the agent', () => get(keepAlive()));
  clean('destroyed', async () => (await get(keepAlive())).destroy());
  let shared;
  clean('shared', () => {
    shared ??= keepAlive();
    return get(shared);
  });
});
