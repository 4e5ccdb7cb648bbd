exports.mapWithEviction = (max) => {
  const map = new Map();
  return (key, value) => {
    map.set(key, value);
    if (map.size > max) map.delete(map.keys().next().value);
  };
};

exports.trimmedArray = (max) => {
  const list = [];
  return (_key, value) => {
    list.push(value);
    const excess = list.length - max;
    if (excess > 0) list.splice(0, excess);
  };
};

exports.slicedArray = (max) => {
  let latest = [];
  return (_key, value) => {
    latest = [...latest, value].slice(-max);
  };
};

exports.ringBuffer = (max) => {
  const ring = [];
  let next = 0;
  return (_key, value) => {
    ring[next++ % max] = value;
  };
};

exports.countedDictionary = (max) => {
  let table = {};
  let count = 0;
  const isFull = () => count >= max;
  return (key, value) => {
    if (isFull()) [table, count] = [{}, 0];
    table[key] = value;
    count++;
  };
};

exports.trimmedElsewhere = (max) => {
  const lines = [];
  return (_key, value) => {
    lines.push(value);
    require('./keep-last.cjs')(lines, max);
  };
};

/** `delete` is given the iterator's result, and not the key in it. */
exports.brokenEviction = (max) => {
  const pages = new Map();
  return (key, value) => {
    pages.set(key, value);
    if (pages.size > max) pages.delete(pages.keys().next());
  };
};

exports.timerForEach = (ms) => {
  const tokens = new Map();
  return (key, value) => {
    tokens.set(key, value);
    setTimeout(() => tokens.delete(key), ms).unref();
  };
};

exports.sweptByInterval = (ms) => {
  const sessions = new Map();
  setInterval(() => {
    for (const [key, { until }] of sessions) if (until < Date.now()) sessions.delete(key);
  }, ms).unref();
  return (key, value) => sessions.set(key, { value, until: Date.now() + ms });
};

exports.sweptOnAdding = (ms) => {
  const hits = [];
  return () => {
    while (hits[0]?.at < Date.now() - ms) hits.shift();
    hits.push({ at: Date.now() });
  };
};

exports.filteredOnAdding = (ms) => {
  let recent = [];
  return () => {
    const today = new Date();
    recent = recent.filter(({ at }) => today - at < ms);
    recent.push({ at: today });
  };
};

/** The sweep reads a field that the entries do not have. */
exports.brokenExpiry = (ms) => {
  const codes = new Map();
  return (key, value) => {
    for (const [old, { expires }] of codes) if (expires < Date.now()) codes.delete(old);
    codes.set(key, { value, until: Date.now() + ms });
  };
};

exports.ExpiresOnItsOwnKey = class {
  entries = new Map();
  get(key) {
    if (this.entries.get(key)?.until < Date.now()) this.entries.delete(key);
    return this.entries.get(key)?.value;
  }
  set(key, value) {
    this.entries.set(key, { value, until: Date.now() + 60_000 });
  }
};

exports.readByInterval = (ms) => {
  const history = [];
  setInterval(() => history.length, ms).unref();
  return (_key, value) => history.push(value);
};
