// Bounded, but `set` does not trim: the caller does, once its computation is over.
exports.Lru = class Lru {
  constructor(max = Infinity) {
    this.max = max;
    this.map = new Map();
  }
  get(key) {
    return this.map.get(key);
  }
  set(key, value) {
    this.map.set(key, { key, value });
    return value;
  }
  delete(key) {
    return this.map.delete(key);
  }
  trim() {
    while (this.map.size > this.max) this.delete(this.map.keys().next().value);
  }
};
