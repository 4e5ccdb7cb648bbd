// The setup file for a pool that is not one of Vitest's own. Only the worker can tell whether it runs on Node.
import { beforeEach } from 'vitest';
import { isNode } from './is-node.ts';
import { STAND_IN_RUNTIME } from './stand-in-runtime.ts';
import { NOT_CHECKED } from './vitest-plugin/not-checked.ts';

const REASON = 'its pool does not run on Node';

/** Nothing is checked, so there is nothing to excuse or to configure. */
const NEEDLESS = new Set<unknown>(['allowLeaks', 'allowReplay', 'skipReplay', 'configure']);

function needsNode(): never {
  throw new Error(`leaktight cannot check this, because ${REASON}`);
}

if (isNode()) await import('./vitest.ts');
else {
  const runtime = new Proxy({}, { get: (_, name) => (NEEDLESS.has(name) ? () => undefined : needsNode) });
  Reflect.set(globalThis, STAND_IN_RUNTIME, runtime);
  beforeEach(({ task }) => void Reflect.set(task.file.meta, NOT_CHECKED, REASON));
}
