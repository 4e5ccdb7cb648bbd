export { catchUp, endFile, installGuard, passesBelowGuard } from './install.ts';
export { closeConnectionsOf } from './network/streams.ts';
export { type Reach, Refusal } from './reach.ts';
export { hasRequestsInFlight } from './requests.ts';
export { type Overseer, Watch } from './watch.ts';
