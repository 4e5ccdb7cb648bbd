import { override, type Restore, type Runner, restoreAll, type WorkerState } from '@leaktight/vitest/page';

/** Switches off what the runner records of a test: annotations, traces and the screenshots of failures. */
export function stopRecording(runner: Runner, worker: WorkerState): Restore {
  const echo = async (_test: unknown, record: unknown): Promise<unknown> => record;
  const browser: Record<string, unknown> = Reflect.get(runner.config, 'browser');
  const restores = [
    override(runner, 'onTestAnnotate', echo),
    override(runner, 'onTestArtifactRecord', echo),
    override(worker, 'current', worker.current),
    override(browser, 'screenshotFailures', false),
    override(browser, 'trace', 'off'),
    override(browser, 'traceView', { enabled: false }),
  ];
  return () => restoreAll(restores);
}
