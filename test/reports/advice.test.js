import { describe, expect, test } from 'vitest';
import { Project } from '../support/project.js';

const SHOP = `const { EventEmitter } = require('node:events');
const watchers = new Set();
const bus = new EventEmitter().setMaxListeners(0);
const charging = new Set();
exports.watch = function watch(watcher) {
  watchers.add(watcher);
  return () => watchers.delete(watcher);
};
class Session {
  constructor() {
    this.onEnd = () => {};
    bus.on('end', this.onEnd);
  }
  leave() {
    bus.off('end', this.onEnd);
  }
}
exports.visit = async function visit(work) {
  const session = new Session();
  await work();
  session.leave();
};
exports.startPolling = async function startPolling() {
  await null;
  const timer = setInterval(() => {}, 60_000).unref();
  return { halt: () => clearInterval(timer) };
};
exports.charge = function charge(order) {
  charging.add(order);
  if (order.isFree) return;
  charging.delete(order);
};
exports.Server = class Server {
  constructor(config) {
    this.plugins = config.plugins ?? [];
  }
  start() {
    this.plugins.push({ name: 'landing page' });
  }
};
`;

const TESTS = `const { charge, Server, startPolling, visit, watch } = require('./shop.cjs');
const plugins = [];
test('watches', () => { watch(() => {}); });
test('polls', async () => { const poller = await startPolling(); expect(poller).toBeDefined(); });
test('visits', () => expect(visit(() => Promise.reject(new Error('closed')))).rejects.toThrow());
test('charges', () => { charge({ isFree: true }); });
test('starts', () => { new Server({ plugins }).start(); });
`;

describe.each(['vitest', 'jest'])('under %s', (runner) => {
  test('each finding says whose it is, which line to change, and how', async () => {
    const project = new Project({ 'shop.cjs': SHOP, 'shop.test.cjs': TESTS });
    await project.run(runner);
    const { leaks } = JSON.parse((await project.cli(['report', '--format', 'json'])).stdout);
    const advice = leaks.map(({ finding: { untidy, changeAt, fix }, seenIn: [{ subject }] }) => [
      subject.names[0],
      `${untidy ? 'untidy' : 'leak'} at ${changeAt.file}:${changeAt.line}: ${fix}`,
    ]);
    expect(Object.fromEntries(advice)).toEqual({
      watches: 'untidy at shop.test.cjs:3: call the function that `watch` returned before the test ends',
      polls: 'untidy at shop.test.cjs:4: call `halt()` on what `startPolling` returned before the test ends',
      visits: expect.stringMatching(/^leak at shop.cjs:19: `visit` calls `session.leave\(\)` .* finally block/),
      charges: expect.stringMatching(/^leak at shop.cjs:29: `charge` removes it .* except when `order.isFree`/),
      starts: expect.stringMatching(/^leak at shop.cjs:35: `plugins` is the caller's own array.* copy it/),
    });
  });
});
