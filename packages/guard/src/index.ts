export { catchUp, endFile, installGuard, passesBelowGuard } from './install.ts';
export { closeConnectionsOf } from './network/streams.ts';
export { isRunnerReading, type Reach } from './reach.ts';
export { activeRequests, drainRequests, hasRequestsInFlight, requestsSettled } from './requests.ts';
export { type Overseer, Watch } from './watch.ts';
