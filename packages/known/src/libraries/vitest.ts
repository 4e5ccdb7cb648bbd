import type { KnownLibrary } from '../library.ts';

export default {
  name: 'Vitest',
  tested: 'vitest 3.2, vitest 4, vitest 5',
  role: 'runner',
  packages: /^(vitest|vite|vite-node|tinypool|tinyspy|@vitest\/.+)$/,
  keepsForItself: 'It records results, modules and the calls of mocks for as long as a file runs.',
  relays: /[\\/](@vitest[\\/]spy|tinyspy)[\\/]|[\\/]vitest[\\/]dist[\\/](chunks[\\/])?spy\b/,
  workerScripts: /[\\/](tinypool|vitest[\\/]dist[\\/]workers)[\\/]/,
  globals: [
    {
      name: ['__vitest_*', '__VITEST_*', '__vi_*'],
      reason: 'The runner keeps its own state in globals, and makes some of them on first use.',
    },
  ],
  heap: {
    records: [
      // The state of vi.fn(), and the same in Vitest 3, where tinyspy keeps it.
      ['calls', 'results', 'invocationCallOrder'],
      ['calls', 'results', 'callCount', 'resolves'],
      // A test, and a suite or file.
      ['mode', 'type', 'file', 'context', 'meta'],
      ['mode', 'type', 'file', 'tasks', 'meta'],
    ],
    lists: ['calls', 'results', 'settledResults', 'resolves', 'instances', 'contexts', 'invocationCallOrder'],
    fields: /^(__vitest|<symbol .*(vitest|tinyspy|matchers-object|expect-global))/i,
    mockMark: '_isMockFunction',
  },
} satisfies KnownLibrary;
