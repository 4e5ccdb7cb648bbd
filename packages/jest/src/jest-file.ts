import type { JestEnvironment } from '@jest/environment';
import type { Config } from '@jest/types';
import type { LaterUser } from '@leaktight/core';
import type { MatcherState } from 'expect';

/** What Jest hands to an environment about the file it runs. */
export interface JestFile {
  environment: JestEnvironment;
  path: string;
  console: object;
  /** A `handleTestEvent` that was written as a class field, and that the checker has taken off the environment. */
  fieldHandler?: unknown;
  globalConfig: Config.GlobalConfig;
  projectConfig: Config.ProjectConfig;
}

export interface CheckedFile extends JestFile {
  laterUser: LaterUser | undefined;
}

/** The part of Jest's `expect` that the adapter uses. */
export interface Expect {
  (...subject: unknown[]): unknown;
  getState(): MatcherState;
  setState(state: object): void;
  extend(matchers: object): void;
  extractExpectedAssertionsErrors(): { error: unknown }[];
}

/** Jest passes these to the environment even when `injectGlobals` is off. */
export interface JestGlobals {
  expect: Expect;
  beforeAll(hook: () => void): void;
}
