import { join } from 'node:path';
import { benchDir } from './install.mjs';

const memwatchSetup = join(benchDir, 'fixtures/memwatch-setup.cjs');

function leaktight(title, env = {}) {
  return {
    title,
    env: { LEAKTIGHT_TRACE: 'replay,heap', ...env },
    isChecked: true,
    vitest: (config) => ({ ...config, setupFiles: ['leaktight/vitest', ...(config.setupFiles ?? [])] }),
    jest: (config) => ({
      ...config,
      testEnvironment: config.testEnvironment === 'jsdom' ? 'leaktight/jest/jsdom' : 'leaktight/jest',
    }),
  };
}

/** The ways to run a workload. Each rewrites the config of the runners it works with. */
export const variants = {
  plain: { title: 'plain', vitest: (config) => config, jest: (config) => config },
  default: leaktight('default mode'),
  again: { ...leaktight('run again unchanged', { LEAKTIGHT_REMEMBER: 'true' }), needsEarlierRun: true },
  observe: leaktight("heap: 'observe'", { LEAKTIGHT_HEAP: 'observe' }),
  off: leaktight("heap: 'off'", { LEAKTIGHT_HEAP: 'off' }),
  snapshot: leaktight("heap: 'snapshot'", { LEAKTIGHT_HEAP: 'snapshot' }),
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
