import { installGuard, type Overseer, Watch } from '@leaktight/guard';
import { ConfigError, setProjectRoot } from '@leaktight/options';
import { now } from '@leaktight/platform';
import { untracked } from '@leaktight/resources';
import { FileReads } from './file-reads.ts';
import { mayRemember } from './may-remember.ts';

/** No test is running yet, so there is nobody to blame for a step outside. */
const NO_OVERSEER: Overseer = { excuses: () => false, knowsEnough: () => true, reached: () => undefined };

let setUp: { reads: FileReads; since: number; watch: Watch } | undefined;

/** Jest runs `setupFiles` and the environment's `setup` before a file's check can begin. Their inputs count too. */
export function watchSetUpReads(realm: typeof globalThis, root: string, file: string): void {
  takeSetUpReads();
  try {
    untracked(() => {
      setProjectRoot(root, file);
      if (!mayRemember() || installGuard(realm) !== undefined) return;
      const reads = new FileReads();
      setUp = { reads, since: now(), watch: new Watch(false, NO_OVERSEER, reads.note) };
      setUp.watch.start();
    });
  } catch (error) {
    // The file's check reads the options again, and reports what is wrong with them.
    if (!(error instanceof ConfigError)) throw error;
  }
}

/** Ends that watch, and hands over what it saw. */
export function takeSetUpReads(): { reads: FileReads; since: number } | undefined {
  const taken = setUp;
  setUp = undefined;
  taken?.watch.stop();
  return taken;
}
