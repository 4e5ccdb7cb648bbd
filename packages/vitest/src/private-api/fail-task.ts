import { parentOf, type Task } from './shapes.ts';

/** Fails a task whose run is over. */
export function failTask(task: Task, { name, message, stack }: Error): void {
  const error = { name, message, stack };
  task.result ??= { state: 'fail' };
  // Vitest 5's reporters read errors from the last attempt.
  for (const record of [task.result, task.result.attempts?.at(-1)]) {
    if (!record) continue;
    record.state = 'fail';
    record.errors = [...(record.errors ?? []), error];
  }
  for (let suite = parentOf(task); suite; suite = parentOf(suite)) {
    if (suite.result?.state === 'pass') suite.result.state = 'fail';
  }
}
