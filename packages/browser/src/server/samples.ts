import { CallTree, type Profile } from '@leaktight/heap';
import type { RawFrame } from '@leaktight/model';
import { leastMarkerBytes, MARKERS } from '../protocol.ts';

/** An allocation that is still alive. The frames are where its functions begin, innermost first. */
export interface Survivor {
  size: number;
  frames: RawFrame[];
}

/** The survivors of each run, told apart by the markers that the page placed before each run and after the last. */
export function survivorsByRun({ head, samples }: Profile, interval: number, runs: number): Survivor[][] {
  const tree = new CallTree(head);
  const least = leastMarkerBytes(interval);
  const byRun: Survivor[][] = Array.from({ length: runs }, () => []);
  let run = -1;
  for (const { size, nodeId } of samples.toSorted((a, b) => a.ordinal - b.ordinal)) {
    const frames = tree.frames(nodeId);
    const code = Math.floor((size - least) / MARKERS.bytesBetweenSizes);
    if (frames[0]?.functionName === MARKERS.name && code >= 0 && code < MARKERS.sizes) {
      run += (((code - run) % MARKERS.sizes) + MARKERS.sizes) % MARKERS.sizes;
    } else byRun[run]?.push({ size, frames });
  }
  if (run !== runs) throw new Error(`The allocation sampler saw ${run + 1} of ${runs + 1} markers`);
  return byRun;
}
