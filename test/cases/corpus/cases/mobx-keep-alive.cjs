// https://github.com/mobxjs/mobx/pull/4622 - a computed value with keepAlive stays among the observers of whatever it has read.
const assert = require('node:assert');
const { computed, observable } = require('mobx');

const taxRate = observable.box(2);

function total(net, keepAlive) {
  return computed(() => net * taxRate.get(), { keepAlive }).get();
}

exports.leaky = () => assert.strictEqual(total(21, true), 42);
exports.clean = () => assert.strictEqual(total(21, false), 42);
