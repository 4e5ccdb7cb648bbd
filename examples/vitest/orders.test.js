import { expect, test } from 'vitest';
import { placeOrder, placeOrderFixed } from './orders.js';

test('leaks a declined order', async () => {
  await expect(placeOrder('A-1', 250)).rejects.toThrow('declined');
});

test('forgets a declined order', async () => {
  await expect(placeOrderFixed('A-2', 250)).rejects.toThrow('declined');
});
