import { hideFlagsFromCodeCaches } from '@leaktight/heap';

export {
  allowLeaks,
  allowReplay,
  checkpoint,
  configure,
  diff,
  enterRealm,
  expectNoLeaks,
  LeakChecker,
  leakMatchers,
  noteVersions,
  SweepError,
  setAllocHook,
  setRunnerOptions,
  setWatching,
  skipReplay,
  sweepAllocFailures,
} from '@leaktight/core';
export { JestAdapter, loadBaseEnvironment } from '@leaktight/jest';
export { CheckerError } from '@leaktight/model';
export { createTracer } from '@leaktight/platform';
export { addReportHook, LeakError, report, setReportFile, setReportMode } from '@leaktight/report';
export { installVitest } from '@leaktight/vitest';

hideFlagsFromCodeCaches();
