const { writeFileSync } = require('node:fs');
const { runInNewContext } = require('node:vm');
const { listCollections } = require('./checker/heap.cjs');

function sandboxWithList(name) {
  return runInNewContext('globalThis.list = [name]; globalThis', { name });
}

const found = [];
for (let round = 0; round < 5; round++) {
  const realm = sandboxWithList('kept');
  for (let count = 0; count < 10; count++) sandboxWithList('dropped');
  // Enough garbage for an ordinary full collection, which leaves the dropped sandboxes listed.
  for (let count = 0; count < 40; count++) new Array(1e6).fill(0.5);
  found.push(listCollections(realm).flatMap((list) => (/^(kept|dropped)$/.test(list[0]) ? list[0] : [])));
}
writeFileSync('result.json', JSON.stringify(found));
