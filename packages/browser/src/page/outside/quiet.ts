import { override, type Restore, type Runner, restoreAll, type WorkerState } from '@leaktight/vitest/page';
import { listen } from '../originals.ts';

/** Errors that nothing catches would otherwise fail the whole run. Returns a function that ends this. */
export function ignoreUncaughtErrors(): Restore {
  const swallow = (event: Event): void => {
    // An element's own `error` event also passes the window on its way.
    if (event.target !== window) return;
    event.stopImmediatePropagation();
    event.preventDefault();
  };
  const stops = ['error', 'unhandledrejection'].map((type) => listen(window, type, swallow));
  return () => restoreAll(stops);
}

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
