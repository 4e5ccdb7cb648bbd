// What a runner's main process needs. It is a bundle of its own, so that nothing which watches tests loads there.
export { closeRun } from '@leaktight/cli';
export { checkOptions } from '@leaktight/options';
export { recordNotChecked } from './record-not-checked.ts';
