import { join } from 'node:path';
import { benchDir, scratch } from './install.mjs';
import { Workload } from './workload.mjs';

// Each suite is the tests that a package ships in its `src`.

export const zod = new Workload('zod', {
  title: 'zod 4.1.12, every eighth file of v4/classic, Vitest',
  from: 'zod',
  tests: { pattern: /^src\/v4\/classic\/.*\.test\.ts$/, every: 8 },
  // The tests import `zod/v4` and its like; this condition maps those names to the sources.
  vite: { ssr: { resolve: { conditions: ['@zod/source'] } } },
  // One test runs a slow search for costly regular expressions.
  config: { testTimeout: 60_000 },
  subset: 'src/v4/classic/tests/anyunknown.test.ts',
});

const JEST_WITH_BABEL = {
  transform: { '\\.tsx?$': join(benchDir, 'fixtures/babel-transformer.cjs') },
  cacheDirectory: join(scratch, 'jest-cache'),
};

/** Jest 30 dropped these. */
const withoutOldAliases = (source) =>
  source.replaceAll('.toBeCalled', '.toHaveBeenCalled').replaceAll('.toThrowError(', '.toThrow(');

const TESTING_LIBRARY = {
  config: { environment: 'jsdom', setupFiles: ['./setup.js'] },
  vite: { oxc: { jsx: { runtime: 'automatic' } } },
  edit: (source) => source.replace('../../../test-utils.js', '/src/test-utils.js'),
  files: () => ({
    'setup.js': `
      import '@testing-library/jest-dom/vitest';
      import { cleanup } from '@testing-library/react';
      import { afterEach, vi } from 'vitest';
      afterEach(cleanup);
      // Testing Library advances fake timers only through this name.
      globalThis.jest = { advanceTimersByTime: (ms) => vi.advanceTimersByTime(ms) };`,
    // The pickers do not ship this helper.
    'src/test-utils.js': `
      const { error } = console;
      export const muteConsole = () => { console.error = () => {}; };
      export const restoreConsole = () => { console.error = error; };`,
  }),
};

export const redux = new Workload('redux', {
  title: 'Redux Toolkit 1.9.7, Jest',
  runner: 'jest',
  from: '@reduxjs/toolkit',
  config: {
    testMatch: ['<rootDir>/src/tests/*.test.ts', '<rootDir>/src/entities/tests/*.{test,spec}.ts'],
    // The first needs a `window`, and leaves a 30 s timer that a plain run would sit out. The others really leak.
    testPathIgnorePatterns: ['createAsyncThunk', 'createReducer', 'createSlice'],
    ...JEST_WITH_BABEL,
    moduleNameMapper: {
      '^@reduxjs/toolkit$': '<rootDir>/src/index.ts',
      '^@internal/(.*)$': '<rootDir>/src/$1',
    },
    // Its snapshots were written before Jest 29 changed these defaults.
    snapshotFormat: { escapeString: true, printBasicPrototype: true },
  },
  // Jest 30 dropped this alias, and refuses snapshot files that start with the old link.
  edit: (source) =>
    source
      .replaceAll('.toThrowError(', '.toThrow(')
      .replace('https://goo.gl/fbAQLP', 'https://jestjs.io/docs/snapshot-testing'),
  subset: 'src/entities/tests/entity_state.test.ts',
});

export const calendar = new Workload('calendar', {
  title: 'react-calendar 5.1.0, Vitest with jsdom',
  from: 'react-calendar',
  ...TESTING_LIBRARY,
  tests: { pattern: /\.spec\.tsx?$/, every: 1 },
  subset: 'src/Flex.spec.tsx',
});

export const timePicker = new Workload('time-picker', {
  title: 'react-time-picker 7.0.0, every third file, Vitest with jsdom, Testing Library and user-event',
  from: 'react-time-picker',
  ...TESTING_LIBRARY,
  tests: { pattern: /\.spec\.tsx?$/, every: 3 },
});

export const query = new Workload('query', {
  title: 'TanStack query-core 4.36.1, every third file, Jest with jsdom; many tests leave a client mounted',
  runner: 'jest',
  from: '@tanstack/query-core',
  tests: { pattern: /\.test\.tsx$/, every: 3 },
  config: {
    ...JEST_WITH_BABEL,
    testEnvironment: 'jsdom',
    clearMocks: true,
    moduleNameMapper: { '^@tanstack/query-core$': '<rootDir>/src/index.ts' },
    snapshotFormat: { escapeString: true, printBasicPrototype: true },
  },
  edit: withoutOldAliases,
});

export const reactQuery = new Workload('react-query', {
  title: 'TanStack React Query 4.36.1, every third file, Jest with jsdom and Testing Library',
  runner: 'jest',
  from: '@tanstack/react-query',
  tests: { pattern: /\.test\.tsx$/, every: 3 },
  config: {
    ...JEST_WITH_BABEL,
    testEnvironment: 'jsdom',
    clearMocks: true,
    setupFilesAfterEnv: ['@testing-library/jest-dom', './setup.js'],
    moduleNameMapper: { '^@tanstack/react-query$': '<rootDir>/src/index.ts' },
  },
  files: () => ({
    // React's server renderer needs it, and jsdom has none.
    'setup.js': "globalThis.TextEncoder = require('node:util').TextEncoder;",
  }),
  // React 18.3 warns of the old name, and one test counts warnings.
  edit: (source) => withoutOldAliases(source).replaceAll('ReactDOMTestUtils.act(', 'React.act('),
});

// Keep these two as a check on the tuning: measure them, and do not tune on them.

export const datePicker = new Workload('date-picker', {
  title: 'react-date-picker 11.0.0, every third file, Vitest with jsdom, Testing Library and user-event',
  from: 'react-date-picker',
  ...TESTING_LIBRARY,
  tests: { pattern: /\.spec\.tsx?$/, every: 3 },
});

export const formCore = new Workload('form-core', {
  title: 'TanStack form-core 0.19.5, Vitest',
  from: '@tanstack/form-core',
  tests: { pattern: /\.spec\.ts$/, every: 1 },
});
