import type { Runner, WorkerState } from './shapes.ts';

/** A part of Vitest that is missing, and what follows from that for the user. */
export type Change = [missing: string, consequence: string];

interface Found {
  /** Such as `4.1.2`, if it could be read. */
  version: string | undefined;
  runner: Runner;
  worker: WorkerState;
  seesFixtures: boolean;
  seesMocks: boolean;
}

/** Lists the optional parts that this version of Vitest should have and does not. */
export function changesIn({ version, runner, worker, seesFixtures, seesMocks }: Found): Change[] {
  const [major = Number.NaN, minor = 0] = version?.split('.').map(Number) ?? [];
  const hasSteps = major > 4 || (major === 4 && minor >= 1);
  const checks: [isMissing: boolean, ...Change][] = [
    [typeof worker.config.isolate !== 'boolean', 'the isolate option', 'files that share a worker may be replayed'],
    [!worker.ctx?.environment?.name, "the environment's name", 'files with a custom environment may be replayed'],
    [!seesFixtures, 'the values of fixtures', 'replays may reuse a file fixture, or change a worker fixture'],
    // Vitest 5 lets go of mocks by itself.
    [major < 5 && !seesMocks, 'the list of mocks', 'the calls that mocks record in replays may look like leaks'],
    [hasSteps && !runner.trace, "its runner's trace", 'concurrent tests may be blamed for the hooks of others'],
    [
      !(worker.evaluatedModules?.idToModuleMap ?? worker.moduleCache) || !worker.moduleExecutionInfo,
      'the list of loaded modules',
      'no verdict is remembered',
    ],
  ];
  return checks.filter(([isMissing]) => isMissing).map(([, ...change]) => change);
}
