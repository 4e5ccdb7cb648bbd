const caches = require('./caches.cjs');

let next = 0;
const fills = (title, put) => test(title, () => void put(`key-${next++}`, { next }));

for (const max of [500, 100_000]) {
  fills(`a Map that evicts at ${max}`, caches.mapWithEviction(max));
  fills(`an array that is trimmed at ${max}`, caches.trimmedArray(max));
  fills(`leaks past a limit of ${max}`, caches.brokenEviction(max));
}
fills('leaks into the same Map with no limit', caches.mapWithEviction(Number.POSITIVE_INFINITY));
fills('an array that is copied and sliced', caches.slicedArray(5000));
fills('a ring buffer', caches.ringBuffer(5000));
fills('a dictionary that counts its entries', caches.countedDictionary(50_000));
fills('an array that another module trims', caches.trimmedElsewhere(5000));
fills('entries that each have a timer', caches.timerForEach(600_000));
fills('entries that an interval sweeps', caches.sweptByInterval(3_600_000));
fills('entries that adding sweeps', caches.sweptOnAdding(600_000));
fills('entries that adding filters', caches.filteredOnAdding(600_000));
fills('leaks into a list that an interval only reads', caches.readByInterval(60_000));
fills('leaks though it sweeps', caches.brokenExpiry(1000));

const lazy = new caches.ExpiresOnItsOwnKey();
fills('leaks what is never read again', (key, value) => lazy.set(key, value));

const seen = new Map();
test('keys that come round again', () => void seen.set(next++ % 300, {}));
