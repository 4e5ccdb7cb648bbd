const MAX_TIME_SAMPLES = 1000;
const samples = [];
exports.record = () => {
  samples.push({ n: 1 });
  if (samples.length > MAX_TIME_SAMPLES) samples.shift();
};

const seen = new Map();
exports.note = (key) => {
  seen.set(key, { key });
};

const cache = new Map();
let serial = 0;
exports.put = () => {
  cache.set(`k${serial++}`, { serial });
  if (cache.size > 5000) cache.delete(0);
};

const profiles = new Map();
exports.remember = (user) => {
  profiles.set(user.id, user);
};

const tables = new Map([['user', new Map()]]);
const tableFor = (name) => tables.get(name);
exports.insert = function insert(name, row) {
  tableFor(name).set(row.id, row);
};
