import type { KnownLibrary } from '../library.ts';

export default {
  name: '@sinonjs/fake-timers',
  tested: '@sinonjs/fake-timers 15',
  role: 'test-tool',
  packages: /^@sinonjs\/.+$/,
  keepsForItself: 'A fake clock lists the timers that it has not run, and goes when it is uninstalled.',
  holdsTheRun: true,
  // Both runners use it, and it leaves its clock on each function that it installs.
  fakesTimers: ({ setTimeout }) => Object.hasOwn(setTimeout ?? {}, 'clock'),
  heap: { records: [['now', 'loopLimit', 'runToLast']], lists: ['timers', 'jobs'] },
} satisfies KnownLibrary;
