import type { KnownLibrary } from '../library.ts';

/** Packages that the runners load, and that a project may also use itself. */
export default {
  name: "The runners' support packages",
  tested: 'vitest 3.2, vitest 4, vitest 5, jest 29, jest 30',
  role: 'test-tool',
  packages:
    /^(birpc|chai|pretty-format|stack-utils|@swc\/jest|jest-(diff|docblock|get-type|haste-map|regex-util|validate|watcher|environment-.+)|(@cspotcode\/)?source-map-support|istanbul-.+|collect-v8-coverage|v8-to-istanbul)$/,
  keepsForItself: 'They cache source maps, coverage and formatted values for the runner.',
  holdsTheRun: true,
  globals: [
    {
      name: ['__coverage__', '__VITEST_COVERAGE__'],
      reason: 'Instrumented code keeps its coverage counters in a global, made when the first such module loads.',
    },
  ],
  heap: { fields: /^__coverage__$/ },
} satisfies KnownLibrary;
