import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['packages/*/test/**/*.test.{js,ts}', 'test/*.test.{js,ts}'],
    globalSetup: ['test/support/install.js'],
    // Most tests wait for a real runner in a child process, so the limit only catches hangs.
    testTimeout: 300_000,
    hookTimeout: 300_000,
    maxWorkers: '100%',
  },
});
