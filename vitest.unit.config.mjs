import { defineConfig } from 'vitest/config';

/** The tests that start no process, and so need no packed install. */
export default defineConfig({ test: { include: ['packages/*/test/unit/*.test.js'], testTimeout: 60_000 } });
