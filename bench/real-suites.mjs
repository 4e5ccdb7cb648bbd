import { join } from 'node:path';
import { benchDir, scratch } from './install.mjs';
import { Workload } from './workload.mjs';

// Each suite is the tests that a package ships in its `src`.

export const zod = new Workload('zod', {
  title: 'zod 4.1.12, Vitest',
  from: 'zod',
  config: { include: ['src/**/*.test.ts'] },
  // The tests import `zod/v4` and its like; this condition maps those names to the sources.
  vite: { ssr: { resolve: { conditions: ['@zod/source'] } } },
  subset: 'src/v4/classic/tests/bigint.test.ts',
});

export const jest = new Workload('jest', {
  title: 'Redux Toolkit 1.9.7, Jest',
  runner: 'jest',
  from: '@reduxjs/toolkit',
  config: {
    testMatch: ['<rootDir>/src/tests/*.test.ts', '<rootDir>/src/entities/tests/*.{test,spec}.ts'],
    // The first needs a `window`, and leaves a 30 s timer that a plain run would sit out. The others really leak.
    testPathIgnorePatterns: ['createAsyncThunk', 'createReducer', 'createSlice'],
    transform: { '\\.tsx?$': join(benchDir, 'fixtures/babel-transformer.cjs') },
    cacheDirectory: join(scratch, 'jest-cache'),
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

export const jsdom = new Workload('jsdom', {
  title: 'react-calendar 5.1.0, Vitest with jsdom',
  from: 'react-calendar',
  config: { include: ['src/**/*.spec.{ts,tsx}'], environment: 'jsdom', setupFiles: ['./setup.js'] },
  vite: { oxc: { jsx: { runtime: 'automatic' } } },
  files: () => ({
    'setup.js': `
      import '@testing-library/jest-dom/vitest';
      import { cleanup } from '@testing-library/react';
      import { afterEach } from 'vitest';
      afterEach(cleanup);`,
  }),
  subset: 'src/Flex.spec.tsx',
});
