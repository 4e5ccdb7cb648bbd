export {
  allowLeaks,
  checkpoint,
  configure,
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

export {
  addReportHook,
  CheckerError,
  createTracer,
  LeakError,
  report,
  setReportFile,
  setReportMode,
} from '@leaktight/report';
export { installVitest } from '@leaktight/vitest';
