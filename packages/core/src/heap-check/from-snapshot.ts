import { types } from 'node:util';
import { type Growth, objectsById } from '@leaktight/heap';
import { whoseCode } from '@leaktight/known';
import type { HolderPath } from '@leaktight/model';
import { BROKE, HELD } from '../experiments/trial.ts';
import { storeOf } from '../probes/assignments.ts';
import type { Bench } from '../probes/bench.ts';
import { EXPERIMENTS } from '../probes/limits.ts';
import { findStatement, type Search } from '../probes/snapshot/find-statement.ts';
import type { Measured } from '../probes/snapshot/measure.ts';
import type { Gatherer } from '../retention/gather.ts';
import { siteOf, stackOf } from '../retention/real-run.ts';
import type { Retention } from '../retention/retention.ts';
import type { Examiner } from './examiner.ts';

/** What a timer or a handle holds goes with it, and those have verdicts of their own. */
const HOLDERS_THAT_LEAK = new Set<Growth['holder']>(['user', 'node', 'listener']);

export const canLeak = ({ growth }: Measured): boolean => HOLDERS_THAT_LEAK.has(growth.holder);

/** Whether what a snapshot showed is this retention. */
export function shows({ holders, growth, suspect }: Measured, { candidate, store, code, frames }: Retention): boolean {
  if (suspect.candidate !== candidate) return false;
  if (store) return code !== undefined && growth.path.links.at(-1)?.name.endsWith(code.name) === true;
  return holders.some((holder) => siteOf(stackOf(holder, candidate.test)) === siteOf(frames));
}

/** `a.js cache` for the holder `cache.values` in a.js. Nothing for a holder that is no object's field. */
function objectOf(path: HolderPath | undefined): string | undefined {
  const way = path?.links.map(({ name }) => name).join('') ?? '';
  return way.includes('.') ? `${path?.root} ${way.slice(0, way.lastIndexOf('.'))}` : undefined;
}

/**
 * A cache keeps each entry in several places, and some cannot be tried, such as a list of links or an array in minified
 * code. Those take the results of a part that was tried in the same test: one of the same object, or of the same script.
 */
function takeResultsOfOtherPart(retention: Retention, scripts: string[], all: Retention[]): void {
  const object = objectOf(retention.measured?.path);
  for (const { candidate, evidence, measured, code } of all) {
    const isOfSameObject = !retention.code && object !== undefined && objectOf(measured?.path) === object;
    const isOfSameScript =
      !retention.holder && code && (retention.code ? [retention.code.url] : scripts).includes(code.url);
    if (candidate !== retention.candidate || !(isOfSameObject || isOfSameScript)) continue;
    for (const bound of ['expiry', 'limit', 'soak'] as const) {
      const result = evidence.experiments[bound];
      const isDoubt =
        result?.outcome === 'not-tried' && (result.wasCutShort || evidence.source?.suggests.includes(bound));
      if (result?.outcome === 'held') retention.evidence.experiments[bound] = result;
      else if (isDoubt) retention.evidence.experiments[bound] ??= { ...result, wasCutShort: true };
    }
  }
}

/** For a holder that no statement was found for. It can be measured if it is still the one that the test adds to. */
async function withoutStatement(
  bench: Bench,
  gatherer: Gatherer,
  { growth, suspect }: Measured,
  search: Search,
): Promise<Retention> {
  const { candidate } = suspect;
  const kind = whoseCode(growth.path.root).whose === 'test-tool' ? 'test-tool' : 'code';
  const retention = gatherer.bare(candidate, kind, [], growth.path.root, search.isFull ? HELD : BROKE);
  retention.perRun = growth.count;
  const [found] = growth.shape === 'collection' && growth.holder === 'user' ? objectsById([growth.holderId]) : [];
  if (search.isFull || typeof found !== 'object' || found === null || types.isProxy(found)) return retention;
  const holder = bench.watch.follow(found);
  const contents = (): unknown[] =>
    holder.newest(holder.size()).flatMap(({ key, value }) => (key === undefined ? [value] : [key]));
  const [before, since, stopPolling] = [contents(), bench.watch.runCount, bench.watch.poll(holder)];
  for (let run = 0; run < EXPERIMENTS.watchRuns; run++) await bench.scheduler.replay(candidate);
  stopPolling();
  const { grew } = holder.growthBy(candidate.test, since);
  if (grew >= 2) {
    retention.runs = { grew, total: EXPERIMENTS.watchRuns };
    gatherer.follow(retention, holder);
  } else if (contents().some((entry, index) => !Object.is(entry, before[index])))
    retention.evidence.experiments.replay = HELD;
  return retention;
}

/** Takes growth that only a snapshot showed to a verdict. Call while the test's suite is open. */
export async function examineMeasured(
  bench: Bench,
  gatherer: Gatherer,
  examiner: Examiner,
  measured: Measured,
): Promise<void> {
  const { candidate } = measured.suspect;
  const search = await findStatement(bench, measured);
  try {
    const { holder, runs } = search;
    let retention: Retention;
    if (!holder) retention = await withoutStatement(bench, gatherer, measured, search);
    else {
      const kind = gatherer.kindOf(holder, candidate.test);
      retention = gatherer.retention(candidate, holder, kind === 'unknown' ? 'code' : kind);
      retention.store = storeOf(holder, bench.scripts);
      retention.evidence.experiments.replay = BROKE;
      if (runs.grew >= 2) retention.runs = runs;
      else retention.holder = undefined;
    }
    Object.assign(retention, { measured: measured.observation, holderClass: measured.growth.holder });
    gatherer.read(retention);
    takeResultsOfOtherPart(retention, search.scripts, examiner.retentions);
    if (!examiner.add(retention)) await examiner.experimentOn(retention, true);
    examiner.share(retention);
  } finally {
    search.stop();
  }
}
