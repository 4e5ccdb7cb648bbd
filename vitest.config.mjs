import { configDefaults, defineConfig } from 'vitest/config';

const ALL = ['packages/*/test/**/*.test.{js,ts}', 'test/**/*.test.{js,ts}'];

/** These take longest. `npm test` leaves them out, and `npm run test:slow` runs them. */
const SLOW = [
  'test/browser/*.test.js',
  'test/memory/remember.test.js',
  'test/runners/vitest-features.test.js',
  'test/scopes/{runners,scope}.test.js',
  'test/libraries/*.test.js',
];

export default defineConfig(({ mode }) => ({
  test: {
    include: mode === 'slow' ? SLOW : ALL,
    // The cases are fixtures: the tests copy them into projects of their own and run them there.
    exclude: [...configDefaults.exclude, 'test/cases/**', ...(mode === 'quick' ? SLOW : [])],
    globalSetup: ['test/support/install.js'],
    // Most tests wait for a real runner in a child process, so the limit only catches hangs.
    testTimeout: 300_000,
    hookTimeout: 300_000,
    maxWorkers: '100%',
  },
}));
