export {
  allowLeaks,
  configure,
  enterRealm,
  expectNoLeaks,
  leakMatchers,
  SweepError,
  setAllocHook,
  skipReplay,
  sweepAllocFailures,
} from '@leaktight/core';
export { JestAdapter, loadBaseEnvironment } from '@leaktight/jest';

  checkpoint,
  configure,
  diff,
  enterRealm,
  expectNoLeaks,
  LeakChecker,
  skipReplay,
} from '@leaktight/core';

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
