const { EventEmitter } = require('node:events');

let serial = 0;
const unique = (prefix) => [prefix, serial++].join('-');
const rows = (length) => Array.from({ length }, (_, id) => ({ id }));

const evicting = new Map();
const full = new Map();
const ring = new Array(32);
const refilled = [];
const overwritten = new Map();
const weak = new WeakMap();
const churned = {};
const bus = new EventEmitter();
const queue = { head: undefined, tail: undefined, length: 0 };
const record = {};
const kept = {};
let tail = Promise.resolve();

module.exports = {
  garbage: () => rows(100).map((row) => JSON.stringify(row)),
  'replaced value': () => {
    kept.fixture = { rows: rows(50), byId: new Map(rows(50).map((row) => [unique('id'), row])) };
  },
  'replaced chain': () => {
    kept.chain = rows(50).reduce((before, row) => ({ before, row }), undefined);
  },
  'replaced string': () => {
    kept.text = '';
    for (let line = 0; line < 50; line++) kept.text += unique('a line of text');
  },
  'replaced fields': () => {
    for (const field of 'abcdefgh') record[field] = {};
  },
  'cache that evicts': () => {
    evicting.set(unique('key'), {});
    if (evicting.size > 50) evicting.delete(evicting.keys().next().value);
  },
  'cache that fills': () => full.size < 50 && full.set(unique('key'), {}),
  'ring buffer': () => {
    ring[serial++ % ring.length] = {};
  },
  'bounded queue': () => {
    const node = { previous: queue.tail, next: undefined };
    if (queue.tail) queue.tail.next = node;
    queue.head ??= node;
    queue.tail = node;
    if (++queue.length <= 50) return;
    queue.head = queue.head.next;
    queue.head.previous = undefined;
  },
  'refilled array': () => {
    refilled.length = 0;
    refilled.push(...rows(20));
  },
  'overwritten entries': () => {
    for (const row of rows(20)) overwritten.set(row.id, row);
  },
  'weakly held': () => weak.set({}, rows(5)),
  'deleted keys': () => {
    const key = unique('key');
    churned[key] = {};
    delete churned[key];
  },
  'new shapes': () => ({ [unique('field')]: 1 }),
  'new code': () => new Function(`return ${serial++}`)(),
  'new patterns': () => new RegExp(unique('pattern')).test('text'),
  'new classes': () => new (class extends EventEmitter {})(),
  'removed listener': () => {
    bus.once('tick', () => {});
    bus.emit('tick');
  },
  'settled promises': () => {
    tail = tail.then(() => rows(2));
    return tail;
  },
  'cleared timer': () => clearTimeout(setTimeout(() => {}, 1e6)),
};
