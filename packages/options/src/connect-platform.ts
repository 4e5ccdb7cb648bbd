import { setReportingHost } from '@leaktight/platform';
import { untracked } from '@leaktight/resources';
import { currentOptions, projectRoot } from './current.ts';
import { liveTraceOptions } from './live-trace-options.ts';

function masksSecrets(): boolean {
  try {
    return untracked(currentOptions).maskSecrets;
  } catch {
    // The options cannot be read, and the message to be masked may be the very error that says so.
    return true;
  }
}

// At load, so that `report()` and tracers follow the options with no runner too. Nothing is read until they are used.
setReportingHost({
  root: projectRoot,
  routingOptions: currentOptions,
  traceOptions: liveTraceOptions,
  masksSecrets,
  untracked,
});
