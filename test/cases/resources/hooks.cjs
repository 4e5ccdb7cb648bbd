// The allocation hook and the sweep.
const { spawn } = require('node:child_process');
const dgram = require('node:dgram');
const { EventEmitter, once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const { promisify } = require('node:util');
const { Worker } = require('node:worker_threads');
const { setAllocHook, sweepAllocFailures } = require('leaktight');

const clean = (title, body) => test(`clean: ${title}`, body);
const nothing = () => {};
const failureOf = (promise) =>
  promise.then(
    () => 'no failure',
    (error) => `${error.name}: ${error.message}`,
  );

async function withHook(hook, work) {
  const previous = setAllocHook(hook);
  try {
    return await work();
  } finally {
    expect(setAllocHook(previous)).toBe(hook);
  }
}

async function eventsOf(work) {
  const events = [];
  await withHook((event) => events.push(event), work);
  return events;
}

const brief = (events) => events.map(({ op, kind, requestNumber }) => `${op} ${kind} ${requestNumber}`);
const refusing = (kind, work) => withHook((event) => event.kind !== kind, work);

describe('setAllocHook', () => {
  clean('sees allocations and releases, numbered from 1', async () => {
    let fd;
    const events = await eventsOf(() => {
      fd = fs.openSync(__filename); // the line of the event
      clearTimeout(setTimeout(nothing, 1000));
      new EventEmitter().once('a', nothing).off('a', nothing);
      fs.closeSync(fd);
    });
    expect(brief(events)).toEqual([
      'alloc fd 1',
      'alloc timer 2',
      'free timer 2',
      'alloc listener 3',
      'free listener 3',
      'free fd 1',
    ]);
    const line =
      fs
        .readFileSync(__filename, 'utf8')
        .split('\n')
        .findIndex((text) => text.endsWith('the event')) + 1;
    expect(events[0]).toEqual({ op: 'alloc', kind: 'fd', size: 0, requestNumber: 1, file: 'hooks.test.cjs', line });
    expect(events.slice(4).map(({ released }) => released)).toEqual([nothing, fd]);
  });

  clean('sees handles close', async () => {
    const events = await eventsOf(async () => {
      await (await fs.promises.open(__filename)).close();
      await fs.promises.readFile(__filename);
      fs.watch(__filename).close();
      net.createServer().listen(0, '127.0.0.1').close();
    });
    expect(brief(events).join()).toBe(
      'alloc fd 1,free fd 1,alloc fd 2,free fd 2,alloc watcher 3,free watcher 3,alloc server 4,free server 4',
    );
  });

  clean('sees buffers only while it is set, and not its own', async () => {
    const before = [Buffer.alloc, ArrayBuffer, ArrayBuffer.prototype.constructor];
    const sizes = [];
    const hook = ({ op, size }) => op !== 'free' && sizes.push(`${op} ${Buffer.alloc(size).length}`);
    await withHook(hook, () => {
      Buffer.concat([Buffer.alloc(10), Buffer.from('äb')]);
      const buffer = new ArrayBuffer(8, { maxByteLength: 64 });
      buffer.resize(32);
      expect(buffer.constructor).toBe(ArrayBuffer);
    });
    expect(sizes).toEqual(['alloc 10', 'alloc 3', 'alloc 13', 'alloc 8', 'realloc 32']);
    expect([Buffer.alloc, ArrayBuffer, ArrayBuffer.prototype.constructor]).toEqual(before);
  });

  clean('sees a buffer collected', async () => {
    require('node:v8').setFlagsFromString('--expose-gc');
    const collect = require('node:vm').runInNewContext('gc');
    const freed = [];
    await withHook(
      ({ op, kind, size }) => op !== 'free' || kind !== 'buffer' || freed.push(size),
      async () => {
        Buffer.alloc(12_345);
        while (freed.length === 0) await promisify(setImmediate)().then(() => collect());
      },
    );
    expect(freed).toEqual([12_345]);
  });

  clean('refuses a descriptor through each channel', () =>
    refusing('fd', async () => {
      const EMFILE = { code: 'EMFILE', syscall: 'open', path: __filename };
      expect(() => fs.openSync(__filename)).toThrow('EMFILE');
      expect(() => fs.readFileSync(__filename)).toThrow('EMFILE');
      expect(await new Promise((done) => fs.open(__filename, done))).toMatchObject(EMFILE);
      await expect(fs.promises.open(__filename)).rejects.toMatchObject(EMFILE);
      await expect(fs.promises.opendir(__dirname)).rejects.toThrow('EMFILE');
      expect((await once(fs.createReadStream(__filename), 'error'))[0]).toMatchObject(EMFILE);
    }),
  );

  clean('refuses handles with an error event', async () => {
    const codeOf = (kind, make) => refusing(kind, async () => (await once(make(), 'error'))[0].code);
    const udp = dgram.createSocket('udp4');
    expect(await codeOf('socket', () => net.connect(`${__dirname}/none.sock`).end('early write'))).toBe('EMFILE');
    expect(await codeOf('socket', () => udp.bind(0, '127.0.0.1'))).toBe('EMFILE');
    expect(await codeOf('server', () => net.createServer().listen(0, '127.0.0.1'))).toBe('EMFILE');
    expect(await codeOf('process', () => spawn(process.execPath, ['-v']))).toBe('EMFILE');
    udp.close();
  });

  clean('refuses the rest by throwing', async () => {
    await expect(refusing('buffer', () => Buffer.alloc(1))).rejects.toMatchObject({ name: 'RangeError' });
    await expect(refusing('buffer', () => new ArrayBuffer(1))).rejects.toMatchObject({ name: 'RangeError' });
    await expect(refusing('timer', () => setTimeout(nothing))).rejects.toThrow('timer');
    await expect(refusing('worker', () => new Worker('', { eval: true }))).rejects.toThrow('EMFILE');
  });

  clean('takes only a function or null', () => expect(() => setAllocHook()).toThrow('function or null'));
  test('leaks: allocation hook nothing | put back', () => void setAllocHook(nothing));
  clean('has the earlier hook back', () => expect(setAllocHook(null)).toBe(null));
});

describe('sweepAllocFailures', () => {
  function closesBoth() {
    const first = fs.openSync(__filename);
    try {
      fs.closeSync(fs.openSync(__filename));
    } finally {
      fs.closeSync(first);
    }
  }

  clean('passes when every error path cleans up', async () => {
    expect(await sweepAllocFailures(closesBoth)).toEqual({ allocations: 2, refused: 2, complete: true });
  });

  clean('finds a lost descriptor, and closes it', async () => {
    let first;
    const failure = await failureOf(
      sweepAllocFailures(() => {
        first = fs.openSync(__filename);
        fs.closeSync(fs.openSync(__filename));
        fs.closeSync(first);
      }),
    );
    expect(failure).toMatch(
      /^LeakError.*file descriptor of.*when allocation 2 \(fd, at hooks.test.cjs:\d+\) was refused/s,
    );
    expect(() => fs.fstatSync(first)).toThrow('EBADF');
  });

  clean('finds an unhandled error', async () => {
    const read = () => new Promise((done) => fs.createReadStream(__filename).resume().on('close', done));
    expect(await failureOf(sweepAllocFailures(read))).toMatch(/^SweepError.*unhandled error when allocation 1.*EMFILE/);
  });

  clean('finds a hang', async () => {
    const open = () => new Promise((done) => fs.open(__filename, (error, fd) => error || fs.close(fd, done)));
    expect(await failureOf(sweepAllocFailures(open, { timeoutMs: 1000 }))).toMatch(
      /hung for 1000 ms when allocation 1/,
    );
  });

  clean('allows set-up that happens once', async () => {
    let log;
    const result = await sweepAllocFailures(() => {
      log ??= fs.openSync(__filename);
      closesBoth();
    });
    fs.closeSync(log);
    expect(result.allocations).toBe(2);
  });

  clean('keeps to its kinds and bounds', async () => {
    const withTimer = () => clearTimeout(setTimeout(nothing, 1000));
    expect((await sweepAllocFailures(withTimer)).allocations).toBe(0);
    expect((await sweepAllocFailures(withTimer, { kinds: ['timer'] })).refused).toBe(1);
    expect(await sweepAllocFailures(closesBoth, { maxRuns: 1 })).toEqual({
      allocations: 2,
      refused: 1,
      complete: false,
    });
  });

  clean('names bad input', async () => {
    expect(await failureOf(sweepAllocFailures(closesBoth, { kinds: ['file'] }))).toMatch(/ConfigError.*kinds/);
    expect(await failureOf(sweepAllocFailures(() => JSON.parse('{')))).toMatch(/fails with nothing refused/);
  });
});
