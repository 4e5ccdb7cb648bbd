const { EventEmitter } = require('node:events');
const { Inbox } = require('./inbox.cjs');
const state = require('./state.cjs');

const letters = [];
const sha256Seen = [];
const sha512Seen = [];
const byNumber = {};
const inbox = new Inbox();
const bus = new EventEmitter().setMaxListeners(0);
let serial = 0;

exports.write = () => letters.push({ number: ++serial });
exports.receive = () => inbox.receive('hello');
exports.file = () => {
  byNumber[`letter-${++serial}`] = { filed: true };
};
exports.view = () => state.trail.push({ page: 'home' });
exports.sha256 = () => sha256Seen.push({ digest: 'a' });
exports.sha512 = () => sha512Seen.push({ digest: 'b' });
exports.subscribe = (event = 'error404') => bus.on(event, function onEvent() {});
exports.poll = function poll() {
  setInterval(() => {}, 60_000).unref();
};
