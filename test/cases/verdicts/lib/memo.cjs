const { Lru } = require('./lru.cjs');
const touched = new Set();
exports.memo = function memo(compute, { max }) {
  const cache = new Lru(max);
  return (key) => {
    const value = cache.get(key)?.value ?? cache.set(key, compute(key));
    touched.add(cache);
    for (const each of touched) each.trim();
    touched.clear();
    return value;
  };
};
