// Replays come before this file's afterAll, which can therefore see what they did.
const dns = require('node:dns');
const fs = require('node:fs');
const { join } = require('node:path');

require('leaktight').configure({ replayAt: 'before-teardown' });

const note = (name) => fs.appendFileSync(join(process.env.WORLD, name), '.');
const runs = { reaches: 0, timer: 0, lookup: 0 };
const answers = [];

beforeAll(() => note('once-in-open-suite'));
afterAll(async () => {
  await new Promise((resolve) => setTimeout(resolve, 600));
  note('once-after-replays');
  expect(runs.reaches).toBe(1);
  expect(answers).toEqual([]);
});

test('reaches: is never run again', () => {
  runs.reaches++;
  note('once-before-teardown');
});

// On a slow machine it is due while the replays go on.
test('either: leaves a timer for after the replays', () => {
  if (++runs.timer === 2) setTimeout(() => note('late-timer'), 500).unref();
});

// The system answers for "127.1" by itself, so nothing would be asked of the network.
test('stopped: looks up a name', async () => {
  if (++runs.lookup === 1) return;
  await dns.promises.lookup('127.1').then((answer) => answers.push(answer), Boolean);
  await new Promise((resolve) => dns.lookup('127.1', (error, answer) => resolve(error ?? answers.push(answer))));
});
