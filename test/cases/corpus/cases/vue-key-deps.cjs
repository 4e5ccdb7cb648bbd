// https://github.com/vuejs/core/issues/11979 - a Dep for every key once tracked stays in `targetMap` after the effect stops.
const assert = require('node:assert');
const vueLeaky = require('vue-reactivity-leaky');
const vueFixed = require('vue-reactivity-fixed');

const selectionLeaky = vueLeaky.reactive(new Set());
const selectionFixed = vueFixed.reactive(new Set());

function renderRow({ effect, stop }, selection) {
  const row = { title: 'Quarterly report' };
  let highlighted;
  const runner = effect(() => {
    highlighted = selection.has(row);
  });
  stop(runner);
  assert.strictEqual(highlighted, false);
}

exports.leaky = async () => renderRow(vueLeaky, selectionLeaky);
exports.clean = async () => renderRow(vueFixed, selectionFixed);
