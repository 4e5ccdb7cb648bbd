export { JestAdapter } from './adapter.ts';
export { loadBaseEnvironment } from './base-environment.ts';
