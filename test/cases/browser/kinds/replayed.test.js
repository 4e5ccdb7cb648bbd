import { describe, test } from 'vitest';
import * as widgets from '../src/widgets.js';

const { preview, followScheme, closeOnEscape, tooltip, fadeOut, startSharedTicker, remember, showToast, logToRing } =
  widgets;

describe.each(Object.entries({ preview, followScheme, closeOnEscape, tooltip }))('%s', (name, setUp) => {
  test(`leaky ${name}`, () => setUp(false)());
  test(`clean ${name}`, () => setUp(true)());
});

test('clean awaitReady', () => void widgets.awaitReady(true)());

// Each of these grows in the first runs, and has an end.
for (const [name, use] of Object.entries({ fadeOut, startSharedTicker, remember, showToast, logToRing })) {
  test(`clean ${name}`, () => void use());
}
