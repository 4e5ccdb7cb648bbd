import assert from 'node:assert/strict';
import { test } from 'node:test';
import { expectNoLeaks } from 'leaktight';
import { fixedNextPrice, leakyNextPrice, prices } from './prices.mjs';

async function receiveOnePrice(nextPrice) {
  const price = nextPrice();
  prices.emit('price', 42);
  assert.equal(await price, 42);
}

test('leaky: each wait adds a listener', () => expectNoLeaks(() => receiveOnePrice(leakyNextPrice)));

test('fixed: the listener goes with the wait', () => expectNoLeaks(() => receiveOnePrice(fixedNextPrice)));
