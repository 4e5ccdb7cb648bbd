// Which test or suite a resource belongs to.
const { setTimeout: sleep } = require('node:timers/promises');
const { skipReplay } = require('leaktight');

const nothing = () => {};
beforeAll(() => skipReplay('these depend on their order'));

describe('timers that outlive a test', () => {
  let fired;
  let polls = 0;
  test('leaks: setTimeout, 1.5 s | outlived its test', () => {
    fired = new Promise((done) => setTimeout(done, 1500));
  });
  test('leaks: setTimeout, 7 ms | poll', () => {
    const poll = () => setTimeout(poll, 7);
    poll();
  });
  test('leaks: setTimeout, 9 ms | loop', () => {
    (async function loop() {
      for (;;) {
        await sleep(9);
        polls++;
      }
    })();
  });
  test('leaks: Immediate | spin', () => {
    const spin = () => setImmediate(spin);
    spin();
  });
  let heartbeat;
  test('clean: starts a chain that afterAll stops', () => {
    const beat = () => {
      heartbeat = setTimeout(beat, 300);
    };
    beat();
  });
  let idle;
  test('clean: refreshes a timer that afterAll stops', () => {
    idle = setTimeout(() => idle.refresh(), 300);
  });
  afterAll(() => {
    clearTimeout(heartbeat);
    clearTimeout(idle);
  });
  test('clean: runs while they fire', async () => {
    await fired;
    await sleep(9);
    expect(polls).toBeGreaterThan(0);
  });
});

describe('work that a test does not await', () => {
  let arrive;
  const arrived = new Promise((done) => {
    arrive = done;
  });
  test('leaks: setInterval, 25 s', () => {
    require('node:fs/promises')
      .readFile(__filename)
      .then(() => sleep(5))
      .then(() => arrive(void setInterval(nothing, 25_000)));
  });
  test('clean: waits meanwhile', () => arrived);

  let ready;
  test('clean: starts what the next test awaits', () => {
    ready = require('node:fs/promises').readFile(__filename);
  });
  test('leaks: setInterval, 26 s', async () => {
    await ready;
    setInterval(nothing, 26_000);
  });
});

describe('a timeout that fires before its teardown clears it', () => {
  let timer;
  let fired;
  afterAll(() => clearTimeout(timer));
  test('clean: sets it', () => {
    fired = new Promise((done) => {
      timer = setTimeout(done, 300);
    });
  });
  test('clean: is slow', () => fired.then(() => sleep(1)));
});

test("clean: a double's timeout, which the code under test gave up on", async () => {
  const neverAnswers = () => new Promise((done) => setTimeout(done, 27_000));
  expect(await require('./first.cjs')(neverAnswers, async () => 'cached')).toBe('cached');
});
test('suite: setTimeout, 27 s', nothing);

setInterval(nothing, 20_000);
test('suite: setInterval, 20 s', nothing);

describe('hooks', () => {
  beforeEach(() => void setInterval(nothing, 21_000));
  test('leaks: setInterval, 21 s', nothing);
});

describe('a suite that leaks', () => {
  beforeAll(() => void setInterval(nothing, 22_000));
  test('suite: setInterval, 22 s', nothing);
});

describe('concurrent tests', () => {
  let arrive;
  const arrived = new Promise((done) => {
    arrive = done;
  });
  test.concurrent('leaks: setInterval, 23 s', async () => {
    await arrived;
    setInterval(nothing, 23_000);
  });
  test.concurrent('clean: beside it', async () => {
    arrive();
    await sleep(20);
  });
});

test('clean: a descriptor closed by a later test', () => {
  globalThis.sharedDescriptor = require('node:fs').openSync(__filename);
});
test('clean: closes it', () => require('node:fs').closeSync(globalThis.sharedDescriptor));
test('leaks: file descriptor | still open after teardown', () => void require('node:fs').openSync(__filename));
test("clean: unref'd and never repeated", () => void setInterval(nothing, 24_000).unref());
