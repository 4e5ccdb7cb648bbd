const { EventEmitter } = require('node:events');
const { openSync } = require('node:fs');
const { PassThrough } = require('node:stream');

class Order {
  constructor(id) {
    this.id = id;
  }
}

const orders = [];
const shop = { sessions: new Map(), receipts: {} };
const bus = new EventEmitter().setMaxListeners(0);
const sink = new PassThrough().setMaxListeners(0);
let latest;
let serial = 0;

exports.place = () => orders.push(new Order(++serial));
exports.logIn = () => shop.sessions.set(`user-${++serial}`, { cart: [] });
exports.print = () => {
  shop.receipts[`receipt-${++serial}`] = new Order(serial);
};
exports.undoable = () => {
  latest = { previous: latest };
};
exports.subscribe = () => bus.on('order', function onOrder() {});
exports.pipe = () => new PassThrough().pipe(sink);
exports.poll = function poll() {
  setInterval(() => {}, 60_000).unref();
};
exports.open = () => openSync('shop.cjs');
exports.log = (logger) => logger.info(new Order(++serial));
