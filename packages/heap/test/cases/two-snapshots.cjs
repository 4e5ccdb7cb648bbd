const { writeFileSync } = require('node:fs');
const heap = require('./checker/heap.cjs');

const state = {
  orders: [{ id: 0 }],
  byName: {},
  settings: { theme: 'dark' },
  latest: new Map([['user', {}]]),
  samples: [0],
  handlers: [],
  copied: [{}],
  log: ['the first line of the log', ''].join('\n'),
  history: { before: { before: undefined } },
  fixture: { rows: [{}] },
  watched: undefined,
};
const shared = () => {};
globalThis.state = state;

function work() {
  state.orders.push({ id: 1 }, { id: 2 });
  state.byName[['user', 7].join(':')] = {};
  state.settings.lazilyMadeFormatter = {};
  state.latest.set('user', {});
  for (let sample = 0; sample < 1000; sample++) state.samples.push(sample);
  state.handlers.push(shared);
  state.copied = [...state.copied, {}];
  state.log = [state.log, 'another line'].join('');
  state.history = { before: state.history };
  state.fixture = { rows: [{}, {}] };
  require('./reloaded.cjs');
}

function buildChain() {
  const last = { next: undefined };
  state.watched = last;
  for (let link = 0; link < 300_000; link++) state.watched = { next: state.watched };
  return new WeakRef(last);
}

const before = heap.takeSnapshot({ keepAs: 'snapshots/before.heapsnapshot' });
work();
const after = heap.takeSnapshot({ keepAs: 'snapshots/after.heapsnapshot' });
const compared = heap.compareSnapshots(before, after);

const start = heap.markObjectIds();
const last = buildChain();
const window = { after: start, upTo: heap.markObjectIds(), runs: 300_000 };
const graph = heap.takeSnapshot();
const chain = { growths: heap.growthSince(graph, window), path: heap.pathTo(graph, heap.objectIdOf(last.deref())) };

writeFileSync('result.json', JSON.stringify({ compared, chain }));
