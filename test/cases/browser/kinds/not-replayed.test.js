import { test } from 'vitest';
import { compute, computeOnSharedWorker, connect } from '../src/widgets.js';

for (const [name, setUp] of Object.entries({ compute, connect })) {
  test(`leaky ${name}`, async () => (await setUp(false))());
  test(`clean ${name}`, async () => (await setUp(true))());
}

test('clean, though it is the first to use a shared worker', computeOnSharedWorker);
