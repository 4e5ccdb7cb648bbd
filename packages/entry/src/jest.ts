import type { JestEnvironment } from '@jest/environment';
import { checkedEnvironment } from './jest-environment.ts';

export { type EnvironmentClass, withLeakCheck } from './jest-environment.ts';

/** Jest's `node` environment, with the leak check. */
export const TestEnvironment: typeof JestEnvironment = checkedEnvironment('jest-environment-node');

export default TestEnvironment;
