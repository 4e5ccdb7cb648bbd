const { EventEmitter } = require('node:events');

let serial = 0;
const unique = (prefix) => [prefix, serial++].join('-');

class Order {
  constructor() {
    this.id = serial++;
    this.customer = 'Ada';
    this.lines = [{ item: 'tea' }];
  }
}

class LinkedList {
  add(value) {
    const node = { value, previous: this.tail, next: undefined };
    if (this.tail) this.tail.next = node;
    this.head ??= node;
    this.tail = node;
  }
}

class Vault {
  #secrets = [];
  keep(secret) {
    this.#secrets.push(secret);
  }
}

function makeStore() {
  const rows = [];
  return (row) => rows.push(row);
}

function subscribe(target) {
  target.push(() => target);
}

function insert(node, key) {
  if (!node) return { key, left: undefined, right: undefined };
  if (key < node.key) node.left = insert(node.left, key);
  else node.right = insert(node.right, key);
  return node;
}

const orders = [];
const batches = [];
const app = { settings: { watchers: [] }, services: new Map([['users', { sessions: new Map() }]]) };
const members = new Set();
const byName = {};
const seen = Object.create(null);
const byNumber = {};
const counts = new Map();
const messages = [];
const list = new LinkedList();
const vault = new Vault();
const addRow = makeStore();
const never = new Promise(() => {});
const liveKey = {};
const dependents = new WeakMap([[liveKey, new Map()]]);
const oldKeys = Array.from({ length: 1000 }, () => ({}));
const notes = new WeakMap();
const owners = [];
const details = new WeakMap();
const all = [];
const index = new Map();
const archive = { years: { current: [] } };
const recent = [];
const buffers = [];
const pooled = [];
const arrayBuffers = [];
const buckets = Array.from({ length: 16 }, () => []);
const bus = new EventEmitter().setMaxListeners(0);
const callbacks = [];
const proxied = new Proxy([], {});
const first = { next: undefined };
let last = first;
let log = '';
let copied = [];
let state = {};
let latest;
let scope = {};
let handler = () => {};
let tree;
let nextKey = 0;
let nextBucket = 0;
globalThis.registry = [];

module.exports = {
  array: () => orders.push(new Order()),
  'three a run': () => batches.push({}, {}, {}),
  'nested Map': () => app.services.get('users').sessions.set(unique('token'), { user: 'Ada', admin: true }),
  Set: () => members.add({}),
  dictionary() {
    byName[unique('name')] = { hits: 1 };
  },
  'dictionary keys': () => {
    seen[unique('seen')] = true;
  },
  'numbered dictionary': () => {
    byNumber[serial++ * 1000] = {};
  },
  'Map keys': () => counts.set(unique('count'), 1),
  strings: () => messages.push(unique('message')),
  'growing string': () => {
    log += unique('a line of the log');
    return log.length;
  },
  'copied array': () => {
    copied = [...copied, {}];
  },
  'copied object': () => {
    state = { ...state, [unique('field')]: {} };
  },
  'new holds old': () => {
    latest = { before: latest };
  },
  'old holds new': () => {
    last.next = { next: undefined };
    last = last.next;
    return first;
  },
  'doubly linked': () => list.add({}),
  'search tree': () => {
    tree = insert(tree, Math.imul(serial++, 0x9e3779b1) >> 4);
  },
  'prototype chain': () => {
    scope = Object.create(scope);
  },
  'closure chain': () => {
    const inner = handler;
    handler = function wrapped() {
      return inner();
    };
  },
  'private field': () => vault.keep({}),
  "factory's variable": () => addRow({}),
  'pending promise': () => void never.then(() => {}),
  'Map behind a WeakMap': () => dependents.get(liveKey).set(unique('key'), {}),
  'WeakMap with old keys': () => notes.set(oldKeys[nextKey++], { text: 'note' }),
  'WeakMap with kept keys': () => {
    const owner = {};
    owners.push(owner);
    details.set(owner, new Array(1000).fill(0));
  },
  'two holders': () => {
    const order = new Order();
    all.push(order);
    index.set(unique('order'), order);
  },
  'behind a small cache': () => {
    const entry = {};
    archive.years.current.push(entry);
    if (recent.push(entry) > 20) recent.shift();
  },
  Buffer: () => buffers.push(Buffer.alloc(100_000)),
  'pooled Buffer': () => pooled.push(Buffer.allocUnsafe(2000)),
  ArrayBuffer: () => arrayBuffers.push(new ArrayBuffer(50_000)),
  'rotating buckets': () => buckets[nextBucket++ % 16].push({}),
  listener: () => bus.on('tick', function onTick() {}),
  function: () => {
    const order = new Order();
    callbacks.push(function notify() {
      return order;
    });
  },
  'closure over its holder': () => subscribe(app.settings.watchers),
  proxy: () => proxied.push({}),
  global: () => globalThis.registry.push({}),
  'performance.mark': () => void performance.mark('step'),
  timer: () => void setTimeout(() => {}, 1e6).unref(),
  'module.children': () => {
    require('./reloaded.cjs');
    delete require.cache[require.resolve('./reloaded.cjs')];
  },
};
