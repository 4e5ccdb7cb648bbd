import { EventEmitter } from 'node:events';

export const prices = new EventEmitter().setMaxListeners(0);

/** The listener stays after the price has come. */
export function leakyNextPrice() {
  return new Promise((resolve) => prices.on('price', resolve));
}

export function fixedNextPrice() {
  return new Promise((resolve) => prices.once('price', resolve));
}
