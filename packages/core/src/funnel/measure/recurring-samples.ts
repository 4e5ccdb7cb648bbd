import type { Sample } from '@leaktight/heap';
import { originOf } from '@leaktight/known';
import { SAMPLING } from '../limits.ts';

/**
 * Of the survivors of each round of one test, `earlier` ones first, those from a site that left some in every round.
 * What V8 compiles and caches survives too, but soon stops coming from any one site. Sizes are not compared,
 * because V8 changes the size of an allocation as it learns the code.
 */
export function recurringSamples(rounds: Sample[][], earlier: Sample[][] = []): Sample[][] {
  const recurring = [...earlier];
  let previous = earlier.at(-1);
  for (const round of rounds) {
    previous = withoutRunnersOwn(previous ? successorsOf(previous, round) : round);
    if (previous.length === 0) return [];
    recurring.push(previous);
  }
  for (let round = recurring.length - 2; round >= 0; round--) {
    recurring[round] = successorsOf(recurring[round + 1] as Sample[], recurring[round] as Sample[]);
  }
  return recurring;
}

function successorsOf(known: Sample[], samples: Sample[]): Sample[] {
  const sites = new Set(known.map(({ site }) => site));
  // When V8 inlines a function, or stops doing so, its allocations move between it and its caller.
  const moved = new Set(
    known
      .filter(({ site }) => site !== '')
      .flatMap(({ site, caller, size }) => [`in ${caller} ${size}`, `under ${site} ${size}`]),
  );
  const hasMoved = ({ site, caller, size }: Sample): boolean =>
    size > SAMPLING.cacheEntryBytes &&
    site !== '' &&
    (moved.has(`in ${site} ${size}`) || moved.has(`under ${caller} ${size}`));
  return samples.filter((sample) => sites.has(sample.site) || hasMoved(sample));
}

function withoutRunnersOwn(samples: Sample[]): Sample[] {
  const made = { byTest: [] as Sample[], forTest: [] as Sample[] };
  const known = new Map<string, string>();
  const cachedOrigin = (url: string): string => known.get(url) ?? (known.set(url, originOf(url)).get(url) as string);
  for (const sample of samples) {
    const origins = sample
      .frames()
      .map(({ url }) => cachedOrigin(url))
      .filter((origin) => origin !== 'node');
    // Such as the time at which Node's next timer is due.
    if (origins.length === 0 && sample.size <= SAMPLING.cacheEntryBytes) continue;
    if (origins[0] !== 'runner') made.byTest.push(sample);
    else if (origins.includes('project')) made.forTest.push(sample);
  }
  return made.forTest.length < SAMPLING.leastFromRunner ? made.byTest : [...made.byTest, ...made.forTest];
}
