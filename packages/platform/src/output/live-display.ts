import { statOfDescriptor } from '../originals.ts';

// On a terminal, Vitest and Jest keep a summary below their output, and redraw it by erasing that
// many lines. Text that is written without their knowledge would be erased in its place.

const SUMMARY_ROWS = 8;
const MOST_WORKER_ROWS = 16;

const isUnderRunner = process.env.VITEST_WORKER_ID !== undefined || process.env.JEST_WORKER_ID !== undefined;

function runnersWriter(descriptor: number, name: 'stdout' | 'stderr'): ((text: string) => unknown) | undefined {
  if (!isUnderRunner) return undefined;
  try {
    if (!statOfDescriptor(descriptor).isCharacterDevice() || !process.getBuiltinModule('node:tty').isatty(descriptor))
      return undefined;
  } catch {
    return undefined;
  }
  return process[name].write.bind(process[name]);
}

/**
 * The writers of the streams that the runner watches, by descriptor. They are set only when tests
 * run in the runner's own process on a terminal. Saved at load, before a test can spy on them.
 */
export const runnersWriters = [undefined, runnersWriter(1, 'stdout'), runnersWriter(2, 'stderr')];

/** Blank lines for the runner to erase, after a text that must stay on the terminal while this thread is blocked. */
export function roomForSummary(): string {
  if (!isUnderRunner) return '';
  const workers = process.getBuiltinModule('node:os').availableParallelism();
  return '\n'.repeat(SUMMARY_ROWS + Math.min(workers, MOST_WORKER_ROWS));
}
