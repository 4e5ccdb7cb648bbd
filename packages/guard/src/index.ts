export type { OnInput, Use } from './files/reads.ts';
export { catchUp, endFile, installGuard, passesBelowGuard } from './install.ts';
export { closeConnectionsOf } from './network/streams.ts';
export type { Outlet } from './outlets.ts';
export { ExitHandlers } from './programs/exit-handlers.ts';
export { callersFrames, isRunnerReading, type Reach } from './reach.ts';
export { activeRequests, drainRequests, hasRequestsInFlight, requestsSettled } from './requests.ts';
export { type Overseer, Watch } from './watch.ts';
