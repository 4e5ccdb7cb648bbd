import { override, type Restore, restoreAll } from './override.ts';
import type { Task } from './shapes.ts';

const NO_ASSERTIONS_YET = {
  assertionCalls: 0,
  isExpectingAssertions: false,
  isExpectingAssertionsError: null,
  expectedAssertionsNumber: null,
  expectedAssertionsNumberErrorGen: null,
};

function ignoreListener(): void {}

/** Sets aside what a replay would overwrite on these tasks, until the result is called. */
export function setRecordsAside(tasks: Task[]): Restore {
  const restores: Restore[] = [];
  for (const task of tasks) {
    const { mode, meta, result, retry, repeats, annotations, artifacts } = task;
    restores.push(() => Object.assign(task, { mode, meta, result, retry, repeats }));
    if (annotations) restores.push(() => Object.assign(task, { annotations }));
    if (artifacts) restores.push(() => Object.assign(task, { artifacts }));
    Object.assign(task, { meta: { ...meta }, retry: 0, repeats: 0 });
    // Vitest adds a listener to the test's signal on each run, and never removes it.
    if (task.context?.signal) restores.push(override(task.context.signal, 'addEventListener', ignoreListener));
  }
  return () => restoreAll(restores);
}

/** Makes a task look as it did before its first run. */
export function resetTask(task: Task): void {
  task.mode = 'run';
  task.result = undefined;
  if (task.annotations) task.annotations = [];
  if (task.artifacts) task.artifacts = [];
  if (task.context?._local) task.context.expect.setState(NO_ASSERTIONS_YET);
}
