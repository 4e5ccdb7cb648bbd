import { override, type Restore, restoreAll } from './override.ts';
import type { Runner, WorkerState } from './shapes.ts';

const REPORTING_CALLS = new Set<unknown>(['onUserConsoleLog', 'onUnhandledError']);

/** Stops console output and annotations from reaching the main process, until the result is called. */
export function silence(runner: Runner, worker: WorkerState): Restore {
  const ignore = async (): Promise<void> => undefined;
  const echo = async (_test: unknown, record: unknown): Promise<unknown> => record;
  const quietRpc = new Proxy(worker.rpc, {
    get: (rpc, call) => (REPORTING_CALLS.has(call) ? ignore : Reflect.get(rpc, call)),
  });
  const restores = [
    override(worker, 'rpc', quietRpc),
    override(runner, 'onTestAnnotate', echo),
    override(runner, 'onTestArtifactRecord', echo),
  ];
  return () => restoreAll(restores);
}
