import { pad } from '@leaktight/heap';
import { now } from '@leaktight/resources';
import type { HolderCode } from '../../keeping/holder-code.ts';
import { withLogpoints } from '../../keeping/logpoints.ts';
import { KEEPERS, SOAK } from '../limits.ts';
import { type Reading, runsUntilMeeting } from './approach.ts';
import { GrowthLog } from './growth-log.ts';
import { type HolderTrial, runCounted, runOn, runProbe } from './holder-trial.ts';

type Gauge = HolderCode['gauges'][number];

/** A comparison in the holder's code whose sides are closing in. */
export interface Limit {
  gauge: Gauge;
  gap: number;
  /** How many runs the holder's log will have counted when they meet. */
  atRun: number;
}

/** `trusted`: it is too far off to reach, and the code that it guards is taken at its word. */
export type LimitOutcome = 'holds' | 'trusted' | 'passed';

async function readGauges(
  trial: HolderTrial,
  gauges: Gauge[],
  runs: number,
  run: typeof runProbe,
): Promise<Map<Gauge, Reading[]>> {
  const latest = new Map<Gauge, unknown[]>();
  const readings = new Map(gauges.map((gauge): [Gauge, Reading[]] => [gauge, []]));
  const points = gauges.map((gauge) => ({
    ...gauge,
    expressions: [gauge.left ?? '0', gauge.right],
    reached: (values: unknown[]) => void latest.set(gauge, values),
  }));
  await withLogpoints({ scripts: trial.inquiry.scripts, realm: trial.session.realm }, points, async () => {
    for (let done = 0; done < runs; done++) {
      latest.clear();
      const passed = await run(trial);
      for (const [gauge, [left, right]] of latest) {
        if (typeof left !== 'number' || typeof right !== 'number') continue;
        readings.get(gauge)?.push(gauge.left === undefined ? [trial.log.size(), Math.abs(right)] : [left, right]);
      }
      // Code that is not reached in two runs has no say in this test.
      if (!passed || (done > 0 && [...readings.values()].every(({ length }) => length === 0))) return;
    }
  });
  return readings;
}

const gapOf = (readings: Reading[] = []): number =>
  Math.abs((readings.at(-1)?.[0] ?? Number.NaN) - (readings.at(-1)?.[1] ?? 0));

/** The limits that the holder is nearing, nearest first. */
export async function findLimits(trial: HolderTrial): Promise<Limit[]> {
  const gauges = trial.code?.gauges ?? [];
  if (gauges.length === 0) return [];
  const limits = [...(await readGauges(trial, gauges, KEEPERS.gaugeRuns, runCounted))].flatMap(([gauge, readings]) => {
    const runs = runsUntilMeeting(readings);
    if (runs === undefined || runs * trial.log.perRun > 10 * KEEPERS.largestLimit) return [];
    return { gauge, gap: gapOf(readings), atRun: trial.log.total + runs };
  });
  return limits.sort((a, b) => a.atRun - b.atRun);
}

async function stopsWhenProbed(trial: HolderTrial, runs: number): Promise<boolean> {
  const log = new GrowthLog(trial.log.size);
  for (let done = 0; !log.hasStopped && (done < runs || !log.isAtPeak); done++) {
    log.runStarts();
    await runProbe(trial);
    log.runEnded();
  }
  return log.hasStopped;
}

async function whilePadded<Result>(
  trial: HolderTrial,
  count: number,
  work: () => Promise<Result>,
): Promise<Result | undefined> {
  const holder = trial.inquiry.mayAlter && count <= KEEPERS.largestLimit ? trial.holder() : undefined;
  const unpad = holder && pad(holder, count);
  try {
    return unpad ? await work() : undefined;
  } finally {
    unpad?.();
  }
}

/** Takes the holder to its limit, by running or by filling it with copies of its newest entry, and sees what it does there. */
export async function reachLimit(trial: HolderTrial, { gauge, gap, atRun }: Limit): Promise<LimitOutcome> {
  const { log, candidate } = trial;
  if (!trial.isMeasured) return 'trusted';
  const runs = atRun - log.total;
  const byRunning = async (): Promise<LimitOutcome> => {
    // Entries of different sizes make the forecast rough.
    const isComplete = await runOn(trial, 1.25 * runs + KEEPERS.stillRuns);
    return log.hasStopped ? 'holds' : isComplete || candidate.unchecked !== undefined ? 'passed' : 'trusted';
  };
  if (runs <= KEEPERS.nearLimitRuns) return byRunning();
  const margin = 2 * KEEPERS.stillRuns;
  const padded = await whilePadded(trial, (runs - margin) * log.perRun, async () => {
    const gapNow = gapOf((await readGauges(trial, [gauge], 1, runProbe)).get(gauge));
    // The code may count its entries itself.
    if (!(gapNow <= (gap / runs) * 2 * margin)) return undefined;
    return (await stopsWhenProbed(trial, 2 * margin)) ? 'holds' : 'passed';
  });
  return (
    padded ?? (runs <= 2 * SOAK.runs && runs * candidate.durationMs <= 2 * SOAK.optionalMs ? byRunning() : 'trusted')
  );
}

/** For a holder that another function may trim, by a limit that cannot be read. */
export async function stopsAtSomeSize(trial: HolderTrial): Promise<boolean> {
  for (const size of KEEPERS.blindSizes) {
    const start = now();
    const stops = await whilePadded(trial, size, async () => (await runProbe(trial)) && stopsWhenProbed(trial, 2));
    if (stops !== false) return stops ?? false;
    // Work that grows with the square of the size could not be interrupted at the next one.
    if (now() - start > 50 + 10 * trial.candidate.durationMs) return false;
  }
  return false;
}
