import type { LaterUser } from '@leaktight/core';
import { known } from '@leaktight/known';
import { isIsolated } from './loaded-modules.ts';
import type { WorkerState } from './shapes.ts';

/** Their teardown runs none of the project's code. */
const PLAIN_ENVIRONMENTS = new Set([
  'node',
  'jsdom',
  'happy-dom',
  'edge-runtime',
  ...known((library) => library.plainEnvironment),
]);

function isolateSetting({ setupFiles = [], pool = '', poolOptions }: WorkerState['config']): string {
  // Angular's builder turns isolation off by default, and is known by the setup file that it generates.
  if (setupFiles.some((file) => file.endsWith('init-testbed.js'))) {
    return 'run ng test --isolate (before Angular 22, set test.isolate to true in the file that "runnerConfig" names)';
  }
  const option = poolOptions?.[pool]?.isolate === false ? `poolOptions.${pool}.isolate` : 'isolate';
  return `set ${option} to true in Vitest's config`;
}

/** The real code that Vitest will run after a file's replays, with the same modules. */
export function laterUserIn(worker: WorkerState, hasWorkerFixture: boolean): LaterUser | undefined {
  if (!isIsolated(worker)) {
    return {
      reason: 'other test files share its worker, and would meet what a replay leaves',
      setting: isolateSetting(worker.config),
    };
  }
  if (hasWorkerFixture) {
    return {
      reason: 'the teardown of a worker fixture could use what a replay leaves',
      setting: "give the fixture { scope: 'file' }",
    };
  }
  const environment = worker.ctx?.environment?.name;
  if (environment === undefined || PLAIN_ENVIRONMENTS.has(environment)) return undefined;
  return { reason: 'the teardown of its custom environment could use what a replay leaves' };
}
