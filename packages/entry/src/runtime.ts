import { hideFlagsFromCodeCaches } from '@leaktight/heap';

export {
  allowLeaks,
  allowReplay,
  checkpoint,
  diff,
  enterRealm,
  expectNoLeaks,
  LeakChecker,
  leakMatchers,
  SweepError,
  setAllocHook,
  skipReplay,
  sweepAllocFailures,
} from '@leaktight/core';
export { JestAdapter, loadBaseEnvironment } from '@leaktight/jest';
export { CheckerError } from '@leaktight/model';
export { configure, setRunnerOptions } from '@leaktight/options';
export { createTracer } from '@leaktight/platform';
export { addReportHook, LeakError, report, setReportFile, setReportMode } from '@leaktight/report';
export { noteVersions, setWatching } from '@leaktight/results';
export { installVitest } from '@leaktight/vitest';

hideFlagsFromCodeCaches();
