import type { Result } from '@leaktight/rule';
import { EXPERIMENTS, SAMPLING } from '../probes/limits.ts';
import type { WatchedHolder } from '../probes/watch.ts';
import { BROKE, NO_TIME, type Trial } from './trial.ts';

/**
 * Runs the test a few times, and returns the holder at the retention's site that grew in two runs or more. The suite
 * has been opened again, so that may be another one than before.
 */
export async function findGrowingHolder(trial: Trial): Promise<WatchedHolder | undefined> {
  const { bench, retention, usesNewKeys: glances } = trial;
  const since = bench.watch.runCount;
  const grew = (holder: WatchedHolder | undefined): number =>
    holder?.growthBy(retention.candidate.test, since).grew ?? 0;
  const stopPolling = retention.holder && bench.watch.poll(retention.holder);
  let [best, total]: [WatchedHolder | undefined, number] = [undefined, 0];
  while (total < EXPERIMENTS.watchRuns && (total < 2 || grew(best) > 0) && (await trial.run({ glances }))) {
    total++;
    [best] = trial.holdersAtSite().sort((a, b) => grew(b) - grew(a));
  }
  stopPolling?.();
  if (grew(best) < 2) return undefined;
  if (!trial.usesNewKeys) retention.runs = { grew: grew(best), total };
  return best;
}

/** For a holder that has grown in a few runs. If the last of them added nothing, it may have stopped. */
export function goesOnGrowing(trial: Trial): Promise<Result> | Result {
  const { holder, candidate } = trial.retention;
  if (!holder || holder.growthBy(candidate.test, trial.bench.watch.runCount - 1).grew > 0) return BROKE;
  return trial.growsOn(1);
}

export async function trySoak(trial: Trial, isRequired: boolean): Promise<Result> {
  const { candidate, holder, code, evidence } = trial.retention;
  if (!holder) return { outcome: 'not-tried', why: 'a chain has no size to follow' };
  // What the test does decides this, and not how long it takes, so that every machine makes the same experiments.
  if (!isRequired && (candidate.weight > SAMPLING.lightBytes || Boolean(candidate.turns)))
    return { outcome: 'not-tried', why: 'the test is too heavy to be replayed hundreds of times as a precaution' };
  const range = code && Number.isFinite(code.range) ? code.range : 0;
  const isAllOfRange = isRequired && range > 0 && evidence.keys === 'none' && !code?.isSearchedFirst;
  const wanted = Math.max(isAllOfRange ? 0 : EXPERIMENTS.soakRuns, isRequired ? range + EXPERIMENTS.stillRuns : 0);
  // The runs that were made for the test's other holders count too.
  const runs = Math.max(1, wanted - holder.growthBy(candidate.test).grew);
  if (!trial.bench.scheduler.hasTimeFor(candidate, runs)) return NO_TIME;
  if (!code?.range) trial.end();
  return trial.growsOn(runs);
}
