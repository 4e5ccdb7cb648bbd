import { childrenOf, kill, runnerPid, sleepSync, writeLastNotice } from '@leaktight/platform';

/** The status of a process that was interrupted, which is also what runners exit with on SIGINT. */
const INTERRUPTED = 130;
const CLEAN_UP_MS = 3000;

const exit = process.exit.bind(process);

function signal(pid: number, name: NodeJS.Signals): void {
  try {
    kill(pid, name);
  } catch {
    // It has ended already.
  }
}

/** Interrupts the runner and its workers, as Ctrl-C would, but spares the shell or script that started them. */
export function abortRun(): void {
  writeLastNotice('leaktight: the run was aborted at the prompt');
  const runner = runnerPid();
  // Workers that leak would outlive the runner. They are listed first, while they are still its children.
  const workers = runner === process.pid ? [] : childrenOf(runner).filter((pid) => pid !== process.pid);
  const isRunner = runner === process.pid && process.getBuiltinModule('node:worker_threads').isMainThread;
  try {
    if (isRunner) exit(INTERRUPTED);
    signal(runner, 'SIGINT');
    for (const worker of workers) signal(worker, 'SIGINT');
    if (runner === process.pid) sleepSync(CLEAN_UP_MS);
  } finally {
    signal(process.pid, 'SIGKILL');
  }
}
