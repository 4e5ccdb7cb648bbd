export { allowLeaks, configure, enterRealm, expectNoLeaks, skipReplay } from '@leaktight/core';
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
