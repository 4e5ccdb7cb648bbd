export { EXIT } from './exit-codes.ts';
export { main } from './main.ts';
export { closeRun, type RanFile } from './run-end/close-run.ts';
