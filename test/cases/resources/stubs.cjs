// Vitest's tests share their global object with the checker.
const { EventEmitter } = require('node:events');
const fs = require('node:fs');

const bus = new EventEmitter();
const nothing = () => {};

test('clean: works with nothing on the global object', () => {
  const realm = globalThis;
  const { setTimeout, clearTimeout } = realm;
  const { defineProperty, getOwnPropertyDescriptors, entries } = Object;
  const saved = entries(getOwnPropertyDescriptors(realm)).filter(
    ([name, { configurable }]) => configurable && name !== 'globalThis',
  );
  try {
    for (const [name] of saved) defineProperty(realm, name, { value: undefined });
    for (let i = 0; i < 500; i++) {
      clearTimeout(setTimeout(nothing, 1000));
      bus.on('x', nothing).off('x', nothing);
    }
    fs.closeSync(fs.openSync(__filename));
  } finally {
    for (const [name, descriptor] of saved) defineProperty(realm, name, descriptor);
  }
});

test('clean: a spy counts none of the calls that tracking makes', () => {
  const apply = vi.spyOn(Reflect, 'apply');
  bus.on('x', nothing).off('x', nothing);
  const calls = apply.mock.calls.length;
  apply.mockRestore();
  expect(calls).toBe(0);
});

test('clean: a stub that stays is a warning', () => {
  vi.stubGlobal('ResizeObserver', class {});
});
