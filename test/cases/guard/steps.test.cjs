// Takes each step twice: in every run of one test, and only in the replays of another. Both swallow any error.
const fs = require('node:fs');
const { join } = require('node:path');
const { allowLeaks, allowReplay, skipReplay } = require('leaktight');
const { stateOf } = require('./folder-state.cjs');
const steps = require('./steps.cjs');

const world = process.env.WORLD;
const cases = Object.entries(steps).flatMap(([name, step]) =>
  ['real', 'replay'].map((when) => ({ ...step, when, title: `${name}-${when}`, runs: 0 })),
);

test('prepares', async () => {
  allowLeaks('it opens what the steps use');
  // Otherwise what it leaves open would keep the whole file from being replayed.
  allowReplay('the folder is made for this run');
  skipReplay('it prepares once');
  const before = {};
  for (const one of cases) {
    const at = join(world, one.title);
    fs.mkdirSync(join(at, 'empty'), { recursive: true });
    fs.writeFileSync(join(at, 'file'), 'text');
    fs.symlinkSync('file', join(at, 'link'));
    one.opened = await one.open?.(at);
    before[one.title] = stateOf(at);
  }
  fs.writeFileSync(join(world, 'before.json'), JSON.stringify(before));
  // A file's times are coarser than the clock.
  await new Promise((resolve) => setTimeout(resolve, 20));
}, 60_000);

for (const one of cases) {
  test(one.title, async () => {
    if (++one.runs === 1 && one.when === 'replay') return;
    try {
      await one.take(join(world, one.title), one.opened);
    } catch {}
  }, 60_000);
}
