// https://github.com/SoroLabs/SoroTask/issues/1054 - a metric is labelled with each task's id, so it gains a series for every task.
const assert = require('node:assert');
const { Counter } = require('prom-client');

const tasksDone = new Counter({ name: 'tasks_done', help: 'Finished tasks', labelNames: ['task'], registers: [] });
let lastId = 0;

function finish(label) {
  const task = { id: `task-${++lastId}`, type: 'transfer' };
  tasksDone.inc({ task: task[label] });
  return task;
}

exports.leaky = () => assert.strictEqual(finish('id').type, 'transfer');
exports.clean = () => assert.strictEqual(finish('type').type, 'transfer');
