export { configure, enterRealm } from '@leaktight/core';
export { addReportHook, createTracer, report, setReportFile, setReportMode } from '@leaktight/report';
