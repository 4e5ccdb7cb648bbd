import { getHeapStatistics } from 'node:v8';
import { formatBytes } from '@leaktight/model';
import type { Candidate } from '../../replay/candidate.ts';
import { MEGABYTE } from '../../replay/memory-guard.ts';
import { survivesCollections } from '../../replay/patient-collection.ts';
import type { HeapLeaks } from '../heap-leak.ts';
import { type Inquiry, NO_TIME } from '../inquiry.ts';
import type { Casebook } from '../keepers/casebook.ts';
import { judgeKnownStores } from '../keepers/judge-stores.ts';
import { EXPLAIN } from '../limits.ts';
import { bytesPerRun, type Suspect } from '../suspect.ts';
import { traceReplay } from '../trace.ts';
import { explain } from './explain.ts';
import { describeSamples, explainBySamples } from './explain-by-samples.ts';
import { likenessTo, oneOfEachKind } from './resemblance.ts';
import { affordable, costOfTrying } from './trial-cost.ts';

const without = (suspects: Suspect[], others: Suspect[]): Suspect[] =>
  suspects.filter((suspect) => !others.includes(suspect));

/** Puts its verdicts in the casebook. Returns only what was found where the heap is too large to snapshot. */
export async function explainAll(inquiry: Inquiry, casebook: Casebook, suspects: Suspect[]): Promise<HeapLeaks> {
  const leaks: HeapLeaks = new Map();
  if (suspects.length === 0) return leaks;
  // The runs before the snapshot add to the heap too.
  const comingBytes = suspects.reduce((bytes, suspect) => bytes + 4 * bytesPerRun(suspect), 0);
  const heapBytes = (): number => getHeapStatistics().used_heap_size + comingBytes;
  if (!(await survivesCollections(() => heapBytes() > inquiry.settings.maxSnapshotMb * MEGABYTE))) {
    await explainMany(inquiry, casebook, suspects);
    return leaks;
  }
  const why = `a heap of ${formatBytes(heapBytes())} is too large to snapshot (see the maxSnapshotMb option)`;
  for (const suspect of suspects) {
    if (suspect.isProved) {
      const sampled = await describeSamples(
        inquiry.session,
        suspect,
        `the size is all that the test left, because ${why}`,
      );
      for (const kept of casebook.kept) if (kept.candidate === suspect.candidate) kept.sampled = sampled;
      continue;
    }
    const budgetMs = inquiry.settings.confirmMs / suspects.length;
    leaks.set(suspect.candidate, await explainBySamples(inquiry.session, suspect, { budgetMs, why }));
  }
  return leaks;
}

/** Many suspects mostly have one cause, so when trying them all would be slow, one of each kind goes first. */
async function explainMany(inquiry: Inquiry, casebook: Casebook, suspects: Suspect[]): Promise<void> {
  const proved = suspects.filter(({ isProved }) => isProved);
  const tryInTime = async (always: Suspect[], chosen: Suspect[], share: number): Promise<Suspect[]> => {
    const tried = [...always, ...affordable(chosen, share * inquiry.remainingMs())];
    await explain(
      inquiry,
      casebook,
      suspects.filter((suspect) => tried.includes(suspect)),
    );
    return tried;
  };
  const fails = (candidate: Candidate): boolean =>
    casebook.kept.some((one) => one.candidate === candidate && casebook.outcomeOf(one) === 'fails');
  const grows = (candidate: Candidate): boolean =>
    casebook.kept.some((one) => one.candidate === candidate && one.measured && casebook.observationOf(one));

  let open = without(suspects, proved);
  const first = costOfTrying(open) > EXPLAIN.cheapShare * inquiry.settings.confirmMs ? oneOfEachKind(open) : open;
  const tried = await tryInTime(proved, first, first.length < open.length ? 1 / 2 : 1);
  const likeCleared = likenessTo(
    tried.filter(({ candidate }) => candidate.unchecked === undefined && !grows(candidate)),
  );
  const likeLeaking = likenessTo(tried.filter(({ candidate }) => grows(candidate)));
  open = without(open, tried).filter((suspect) => likeCleared(suspect) < 1);
  if (open.length === 0) return;

  const before = casebook.kept.length;
  await judgeKnownStores(inquiry, casebook, open);
  const settled = new Set(casebook.kept.slice(before).map(({ candidate }) => candidate));
  open = open.filter(
    (suspect) => !fails(suspect.candidate) && !(settled.has(suspect.candidate) && likeLeaking(suspect) === 1),
  );
  if (costOfTrying(open) > inquiry.remainingMs()) {
    for (const { candidate } of open.filter((suspect) => likeLeaking(suspect) >= EXPLAIN.alikeShare)) {
      candidate.unchecked ??= 'it seems to share a leak that another test of its file was checked for';
    }
  }
  open = open.filter(({ candidate }) => candidate.unchecked === undefined);
  traceReplay('%d suspects were tried first, and %d of the others stay in doubt', tried.length, open.length);
  if (open.length > 0 && inquiry.remainingMs() > 0) open = without(open, await tryInTime([], open, 1));
  for (const { candidate } of open) candidate.unchecked ??= NO_TIME;
}
