import type { JestEnvironment } from '@jest/environment';
import { checkedEnvironment } from './jest-environment.ts';

/** Jest's `jsdom` environment, with the leak check. */
export const TestEnvironment: typeof JestEnvironment = checkedEnvironment('jest-environment-jsdom');

export default TestEnvironment;
