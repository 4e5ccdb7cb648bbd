import { setReportingHost } from '@leaktight/platform';
import { untracked } from '@leaktight/resources';
import { currentOptions, projectRoot } from './current.ts';
import { liveTraceOptions } from './live-trace-options.ts';

// At load, so that `report()` and tracers follow the options with no runner too. Nothing is read until they are used.
setReportingHost({ root: projectRoot, routingOptions: currentOptions, traceOptions: liveTraceOptions, untracked });
