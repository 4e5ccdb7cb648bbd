const { createSyncFn } = require('synckit');

const double = createSyncFn(require.resolve('./synckit-worker.cjs'));
const four = double(2);

test('uses a result while the thread waits for its next job', () => {
  expect(four).toBe(4);
});
