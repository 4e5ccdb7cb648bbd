import { join } from 'node:path';
import { benchDir } from './install.mjs';

const memwatchSetup = join(benchDir, 'fixtures/memwatch-setup.cjs');

function leaktight(heap) {
  return {
    title: heap === 'replay' ? 'leaktight, default mode' : `leaktight, heap: '${heap}'`,
    env: { LEAKTIGHT_HEAP: heap, LEAKTIGHT_TRACE: 'heap' },
    vitest: (config) => ({ ...config, setupFiles: ['leaktight/vitest', ...(config.setupFiles ?? [])] }),
    jest: (config) => ({ ...config, testEnvironment: 'leaktight/jest' }),
  };
}

/** The ways to run a workload. Each rewrites the config of the runners it works with. */
export const variants = {
  plain: { title: 'plain', vitest: (config) => config, jest: (config) => config },
  default: leaktight('replay'),
  off: leaktight('off'),
  snapshot: leaktight('snapshot'),
  'detect-async-leaks': {
    title: 'detectAsyncLeaks',
    vitest: (config) => ({ ...config, detectAsyncLeaks: true }),
  },
  'detect-open-handles': { title: '--detectOpenHandles', args: ['--detectOpenHandles'], jest: (config) => config },
  'detect-leaks': { title: '--detectLeaks', args: ['--detectLeaks'], jest: (config) => config },
  memwatch: {
    title: 'memwatch HeapDiff per test',
    needsMemwatch: true,
    vitest: (config) => ({ ...config, globals: true, setupFiles: [memwatchSetup, ...(config.setupFiles ?? [])] }),
    jest: (config) => ({ ...config, setupFilesAfterEnv: [memwatchSetup] }),
  },
};
