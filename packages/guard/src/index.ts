export { catchUp, endFile, installGuard, passesBelowGuard } from './install.ts';
export { closeConnectionsOf } from './network/streams.ts';
export { ExitHandlers } from './programs/exit-handlers.ts';
export { callersFrames, isRunnerReading, type Outlet, type Reach } from './reach.ts';
export { activeRequests, drainRequests, hasRequestsInFlight, requestsSettled } from './requests.ts';
export { type OnInput, type Overseer, type Use, Watch } from './watch.ts';
