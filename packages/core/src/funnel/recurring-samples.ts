import type { Sample } from '@leaktight/heap';
import { originOf } from '@leaktight/report';

/**
 * Of the survivors of each round of one test, those from a site that left some in every round.
 * What V8 compiles and caches survives too, but from a different site each time.
 */
export function recurringSamples(rounds: Sample[][], interval: number): Sample[] {
  // Above interval 1 a sample is a random pick, so only its site can be expected to recur.
  const keyOf = (sample: Sample): string => (interval === 1 ? `${sample.site} ${sample.size}` : sample.site);
  const roundsByKey = new Map<string, Set<number>>();
  rounds.forEach((samples, round) => {
    for (const sample of samples) {
      const key = keyOf(sample);
      roundsByKey.set(key, (roundsByKey.get(key) ?? new Set<number>()).add(round));
    }
  });
  const recurs = (sample: Sample): boolean => roundsByKey.get(keyOf(sample))?.size === rounds.length;
  const recurring = rounds.map((samples) => samples.filter((sample) => recurs(sample) && !isRunnersOwn(sample)));
  return recurring.every((samples) => samples.length > 0) ? recurring.flat() : [];
}

/** Made by the runner or the checker with none of the test's code on the stack. */
function isRunnersOwn(sample: Sample): boolean {
  const origins = sample.frames().map((frame) => originOf(frame.url));
  return origins.includes('runner') && !origins.includes('project') && !origins.includes('dependency');
}
