const { randomUUID } = require('node:crypto');
const { appendFileSync } = require('node:fs');

/** Stands for a database: a test that reaches it cannot be replayed. */
const save = (row) => appendFileSync('rows.log', `${JSON.stringify(row)}\n`);

const trail = [];
exports.placeOrder = (order) => {
  save(order);
  trail.push({ order });
};

const startedJobs = [];
exports.startJob = () => {
  save({});
  startedJobs.push({});
};

const sessions = new Map();
exports.logIn = (user) => {
  save({ user });
  sessions.set(user, { user });
};

const pending = {};
exports.query = (text) => {
  const id = randomUUID();
  pending[id] = { text };
  save({ text });
  if (text === '') throw new Error('empty query');
  delete pending[id];
};

const LOCALES = ['en', 'de', 'fr'];
const formats = new Map();
exports.price = (wanted, amount) => {
  const locale = LOCALES.find((one) => one === wanted) ?? 'en';
  if (!formats.has(locale)) formats.set(locale, new Intl.NumberFormat(locale));
  save({ amount });
  return formats.get(locale).format(amount);
};

const recent = [];
exports.audit = (event) => {
  save(event);
  recent.push(event);
  if (recent.length > 100) recent.shift();
};

const idle = [];
exports.withConnection = (work) => {
  const connection = idle.pop()?.connection ?? {};
  save({});
  work(connection);
  idle.push({ connection });
};

exports.Cart = class Cart {
  lines = [];
  byName = new Map();
  add(name) {
    save({ name });
    this.lines.push({ name });
    this.byName.set(name, {});
  }
};

exports.plugIns = [];
