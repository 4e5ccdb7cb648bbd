const { writeFileSync } = require('node:fs');
const { Session } = require('node:inspector');
const { runInNewContext } = require('node:vm');
const heap = require('./checker/heap.cjs');

const batch = () => [
  {},
  () => {},
  new Array(50_000).fill(0),
  runInNewContext('({})'),
  ...Array.from({ length: 50 }, () => []),
];

function failureOf(work) {
  try {
    work();
  } catch (error) {
    return error.name;
  }
}

/** Counts V8's periodic passes, which give ids to new objects, while the event loop turns. */
async function isStillNumbering() {
  const probe = {};
  await new Promise((resolve) => setTimeout(resolve, 120));
  return heap.objectIdOf(probe) !== 0;
}

async function main() {
  const first = batch();
  const firstMark = heap.markObjectIds();
  const second = batch();
  const secondMark = heap.markObjectIds();
  const third = batch();
  heap.takeSnapshot();
  const ids = [first, second, third].map((objects) => objects.map(heap.objectIdOf));
  heap.stopMarking();
  const afterStop = { isNumbering: await isStillNumbering(), id: heap.objectIdOf(first[0]) };
  const found = heap.objectsById([ids[0][0], 0x7ffffff1, ids[1][3]]);

  heap.markObjectIds();
  const session = new Session();
  session.connect();
  session.disconnect();
  const afterDisconnect = failureOf(heap.takeSnapshot);
  heap.forgetObjectIds();
  const afterForgetting = { isNumbering: await isStillNumbering(), id: heap.objectIdOf(first[0]) };

  const isFound = [found.length, found[0] === first[0], found[1] === second[3]];
  const result = { firstMark, secondMark, ids, afterStop, isFound, afterDisconnect, afterForgetting };
  writeFileSync('result.json', JSON.stringify(result));
}

main();
