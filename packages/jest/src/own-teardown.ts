import { createRequire } from 'node:module';
import type { LaterUser } from '@leaktight/core';

/** Their teardown only closes the sandbox. */
const STOCK_ENVIRONMENTS =
  /[\\/](jest-environment-(node|jsdom)|@jest[\\/]environment-jsdom-abstract)[\\/]\w+[\\/]index\.c?js$/;
/** Matches a teardown that only calls `super`, as in the example in Jest's manual that many environments start from. */
const ONLY_CALLS_SUPER = /^(async )?teardown\(\)\s*\{\s*(await |return )?super\.teardown\(\);?\s*\}$/;
/** The events that jest-circus sends after the replays. */
const LATE_EVENTS = /['"`](run_finish|teardown)['"`]/;
/** Must equal the symbol in the entry points, which are bundled separately and so cannot share this constant. */
const CHECKED = Symbol.for('leaktight.checkedEnvironment');

function stockPrototypes(): Set<unknown> {
  const { cache } = createRequire(process.execPath);
  const modules = Object.keys(cache).filter((path) => STOCK_ENVIRONMENTS.test(path));
  return new Set(
    modules.map((path) => cache[path]?.exports).map((exported) => (exported?.default ?? exported)?.prototype),
  );
}

function actsAfterReplays(layer: object, handler: unknown): boolean {
  const teardown = Object.getOwnPropertyDescriptor(layer, 'teardown')?.value;
  if (teardown && !ONLY_CALLS_SUPER.test(String(teardown))) return true;
  return LATE_EVENTS.test(String(handler ?? Object.getOwnPropertyDescriptor(layer, 'handleTestEvent')?.value));
}

/**
 * Whether a custom environment runs code of its own after the replays. Call it before the checker replaces any of the
 * environment's methods. `fieldHandler` is a `handleTestEvent` that was written as a class field.
 */
export function ownTeardownOf(environment: object, fieldHandler?: unknown): LaterUser | undefined {
  const stock = stockPrototypes();
  // happy-dom's environment is an ES module, which is not in `require.cache`, so it is recognised
  // by name.
  const isStock = (layer: object): boolean =>
    stock.has(layer) || (Object.hasOwn(layer, 'constructor') && layer.constructor.name === 'HappyDOMEnvironment');
  for (let layer = environment; layer && !isStock(layer); layer = Object.getPrototypeOf(layer)) {
    const isCheckers = Object.hasOwn(layer, 'constructor') && Object.hasOwn(layer.constructor, CHECKED);
    if (!isCheckers && actsAfterReplays(layer, layer === environment ? fieldHandler : undefined)) {
      return { reason: 'the teardown of its custom environment could use what a replay leaves' };
    }
  }
  return undefined;
}
