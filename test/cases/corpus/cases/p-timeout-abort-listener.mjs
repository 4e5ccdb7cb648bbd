// https://github.com/sindresorhus/p-timeout/issues/42 - the 'abort' listener stays on a long-lived AbortSignal after the promise settles.
import assert from 'node:assert';
import pTimeoutFixed from 'p-timeout-fixed';
import pTimeoutLeaky from 'p-timeout-leaky';

const shutdown = new AbortController();

async function loadPrice(pTimeout) {
  const price = await pTimeout(Promise.resolve({ cents: 1250 }), { milliseconds: 1000, signal: shutdown.signal });
  assert.strictEqual(price.cents, 1250);
}

export const leaky = async () => loadPrice(pTimeoutLeaky);
export const clean = async () => loadPrice(pTimeoutFixed);
