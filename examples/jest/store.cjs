class MemoryStore {
  hits = new Map();

  constructor(windowMs) {
    this.timer = setInterval(() => this.hits.clear(), windowMs).unref();
  }

  hit(key) {
    this.hits.set(key, (this.hits.get(key) ?? 0) + 1);
    return this.hits.get(key);
  }

  close() {
    clearInterval(this.timer);
  }
}

module.exports = { MemoryStore };
