// What does not hold the process open is a leak only if each run adds more.
const { EventEmitter, once } = require('node:events');
const fs = require('node:fs');
const { PassThrough, Readable } = require('node:stream');

const leaks = (words, body) => test(`leaks: ${words}`, async () => void (await body()));
const clean = (title, body) => test(`clean: ${title}`, async () => void (await body()));
const nothing = () => {};

describe('timers and descriptors', () => {
  leaks("setInterval, 30 s, unref'd | more each run", () => setInterval(nothing, 30_000).unref());
  leaks("setTimeout, 10 min, unref'd", () => setTimeout(nothing, 600_000).unref());
  leaks('file descriptor of | more each run', () => fs.openSync(__filename));
  const handles = [];
  leaks('FileHandle', async () => handles.push(await fs.promises.open(__filename)));
  leaks('Dir', async () => handles.push(await fs.promises.opendir(__dirname)));
  let log;
  clean('opened once, on first use', () => {
    log ??= fs.openSync(__filename);
    expect(fs.fstatSync(log).isFile()).toBe(true);
  });
  let sweeper;
  clean('replaced by the next run', () => {
    clearInterval(sweeper);
    sweeper = setInterval(nothing, 30_000).unref();
  });
});

describe('listeners', () => {
  class Bus extends EventEmitter {}
  const bus = new Bus().setMaxListeners(0);
  const sink = new PassThrough().setMaxListeners(0);
  const shutdown = new AbortController();
  let lazyBus;
  let perTest;
  beforeEach(() => {
    perTest = new EventEmitter();
  });

  leaks('Listener order (on Bus) | off()', () => bus.on('order', nothing));
  leaks('Listener ready', () => void once(bus, 'ready'));
  leaks('SIGUSR2 (on process)', () => process.setMaxListeners(0).on('SIGUSR2', nothing));
  leaks('abort (on AbortSignal)', () => shutdown.signal.addEventListener('abort', () => {}));
  leaks('unpipe (on PassThrough) | unpipe() the Readable from this PassThrough', () =>
    new Readable({ read: nothing }).pipe(sink),
  );
  leaks('Listener lazy', () => {
    lazyBus ??= new EventEmitter().setMaxListeners(0);
    lazyBus.on('lazy', nothing);
  });
  let isLegacy = false;
  clean('adds one only when replayed', () => isLegacy && shutdown.signal.addEventListener('abort', () => {}));
  clean('changes the test before it', () => {
    isLegacy = true;
  });
  clean('a pool of ten', () => bus.listenerCount('pool') < 10 && bus.on('pool', () => {}));
  clean('removed by a timer', () => {
    const listener = () => {};
    bus.on('late', listener);
    setTimeout(() => bus.off('late', listener), 4000).unref();
  });
  clean('removed', () => bus.on('a', nothing).off('a', nothing).on('a', nothing).removeAllListeners('a'));
  clean('fired', () => bus.once('b', nothing).emit('b'));
  clean('replaced', () => bus.removeAllListeners('c').on('c', () => {}));
  clean('not added twice', () => shutdown.signal.addEventListener('abort', nothing));
  clean('on its own emitter', () => perTest.on('d', nothing));
  clean('on its own signal', () => new AbortController().signal.addEventListener('abort', nothing));
  clean('removed by a signal', () => {
    const controller = new AbortController();
    shutdown.signal.addEventListener('abort', () => {}, { signal: controller.signal });
    controller.abort();
  });
});

describe("a library's timeout", () => {
  const widgets = require('widgets');
  clean('started on first use', () => widgets.warmUp());
  leaks('setTimeout, 30 s | widgets made it', () => widgets.retry());
});
