import type { Sample } from '@leaktight/heap';
import { originOf, whoseCode } from '@leaktight/known';
import { SAMPLING } from '../limits.ts';

/** Of this many rounds in a row, one may leave nothing. */
const ROUNDS_PER_SKIP = 4;

/**
 * Of the survivors of each round of one test, `earlier` ones first, those from a site that left some in every round.
 * What V8 compiles and caches survives too, but soon stops coming from any one site. Sizes are not compared,
 * because V8 changes the size of an allocation as it learns the code. A round that was skipped stays, as an empty one.
 */
export function recurringSamples(rounds: Sample[][], earlier: Sample[][] = []): Sample[][] {
  const recurring = [...earlier];
  for (const round of rounds) {
    const previous = recurring.findLast(isFilled);
    const left = withoutRunnersOwn(previous ? successorsOf(previous, round) : round);
    if (left.length === 0 && !(previous && recurring.slice(1 - ROUNDS_PER_SKIP).every(isFilled))) return [];
    recurring.push(left);
  }
  let next: Sample[] | undefined;
  for (let round = recurring.length - 1; round >= 0; round--) {
    const samples = recurring[round] as Sample[];
    if (next) recurring[round] = successorsOf(next, samples);
    if (isFilled(samples)) next = recurring[round];
  }
  return recurring.every(isFilled) || repeatsExactly(recurring.filter(isFilled)) ? recurring : [];
}

const isFilled = (round: Sample[]): boolean => round.length > 0;

/** Only what the project's own functions allocate may skip a round. */
export const maySkipRound = (sample: Sample): boolean =>
  sample.size > SAMPLING.cacheEntryBytes && originOf(sample.frames()[0]?.url ?? '') === 'project';

/** V8's learning also comes and goes, but not as objects of one size from one of the project's functions. */
function repeatsExactly([first = [], ...others]: Sample[][]): boolean {
  const isIn = (round: Sample[], { site, size }: Sample): boolean =>
    round.some((one) => one.site === site && one.size === size);
  return (
    others.length > 0 && first.some((sample) => maySkipRound(sample) && others.every((round) => isIn(round, sample)))
  );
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
  for (const sample of samples) {
    const authors = sample
      .frames()
      .map(({ url }) => whoseCode(url))
      .filter(({ whose }) => whose !== 'node');
    if (authors[0]?.isChecker) continue;
    // Such as the time at which Node's next timer is due.
    if (originOf(sample.frames()[0]?.url ?? '') === 'node' && sample.size <= SAMPLING.cacheEntryBytes) continue;
    const { whose, library } = authors[0] ?? {};
    const worksForRunner = whose === 'runner' || (library?.keepsForItself !== undefined && !library.isDom);
    if (!worksForRunner) made.byTest.push(sample);
    else if (authors.some(({ whose }) => whose === 'project' || whose === 'test')) made.forTest.push(sample);
  }
  return made.forTest.length < SAMPLING.leastFromRunner ? made.byTest : [...made.byTest, ...made.forTest];
}
