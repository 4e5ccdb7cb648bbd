import { now } from '@leaktight/resources';
import type { Result } from '@leaktight/rule';
import { pad } from '@leaktight/watch';
import type { HolderCode } from '../keeping/holder-code.ts';
import { withLogpoints } from '../keeping/logpoints.ts';
import { EXPERIMENTS } from '../probes/limits.ts';
import { type Reading, runsUntilMeeting } from './approach.ts';
import { goesOnGrowing } from './replays.ts';
import { BROKE, HELD, MAY_NOT_ALTER, NO_TIME, type Trial } from './trial.ts';

type Gauge = HolderCode['gauges'][number];

/** A comparison in the holder's code whose sides are closing in. */
interface Limit {
  gauge: Gauge;
  /** Which of a run's evaluations it is, since one function may serve several holders. -1 is the last. */
  turn: number;
  /** How far each run moves it. */
  step: number;
}

const TURNS = [0, 1, 2, -1];
/** The holder is brought to within this many runs of its limit, and makes the rest of the way by itself. */
const MARGIN_RUNS = 2 * EXPERIMENTS.stillRuns;
const PROBE = { isProbe: true };

/** Reads the comparisons in a holder's code while its test runs. */
class Gauges {
  readonly #latest = new Map<Gauge, Reading[]>();

  constructor(private readonly trial: Trial) {}

  during<Outcome>(gauges: Gauge[], work: () => Promise<Outcome>): Promise<Outcome> {
    const { watch } = this.trial.bench;
    const pointAt = (gauge: Gauge) => {
      let run = 0;
      const reached = ([left, right]: unknown[]): void => {
        if (typeof left !== 'number' || typeof right !== 'number') return;
        if (run !== watch.runCount) this.#latest.set(gauge, []);
        run = watch.runCount;
        this.#latest.get(gauge)?.push(gauge.left === undefined ? [this.trial.size(), Math.abs(right)] : [left, right]);
      };
      return { ...gauge, expressions: [gauge.left ?? '0', gauge.right], reached };
    };
    return withLogpoints(this.trial.bench, gauges.map(pointAt), work);
  }

  reading({ gauge, turn }: Pick<Limit, 'gauge' | 'turn'>): Reading | undefined {
    return this.#latest.get(gauge)?.at(turn);
  }

  runsLeft(limit: Limit): number {
    const [left = Number.NaN, right = 0] = this.reading(limit) ?? [];
    return Math.abs(left - right) / limit.step;
  }

  /** The limits that the holder is nearing, nearest first. */
  async findLimits(gauges: Gauge[]): Promise<Limit[]> {
    const series = gauges.flatMap((gauge) => TURNS.map((turn) => ({ gauge, turn, readings: [] as Reading[] })));
    await this.during(gauges, async () => {
      // Code that is not reached in two runs has no say in this test.
      for (let run = 0; run < EXPERIMENTS.gaugeRuns && (run < 2 || this.#latest.size > 0); run++) {
        if (gauges.length === 0 || !(await this.trial.run())) return;
        for (const one of series) one.readings.push(...[this.reading(one)].filter((reading) => reading !== undefined));
      }
    });
    const limits = series.flatMap(({ gauge, turn, readings }) => {
      const runs = runsUntilMeeting(readings);
      const [[left, right] = [0, 0], [earlierLeft, earlierRight] = [0, 0]] = [readings.at(-1), readings[0]];
      const step = Math.abs(left - right - (earlierLeft - earlierRight)) / (readings.length - 1);
      // `Number.MAX_SAFE_INTEGER` and the like stand for no limit at all.
      return runs === undefined || runs > 10 * EXPERIMENTS.mostPadding ? [] : { gauge, turn, step };
    });
    const distinct = limits.filter((limit, index) => limits.findIndex(({ gauge }) => gauge === limit.gauge) === index);
    return distinct.sort((a, b) => this.runsLeft(a) - this.runsLeft(b));
  }
}

/** Repeats the holder's newest entry for as long as `work` takes. Nothing, where that cannot be done. */
async function whilePadded<Outcome>(
  { retention, mayAlter }: Trial,
  count: number,
  work: () => Promise<Outcome>,
): Promise<Outcome | undefined> {
  const { readable, variable } = retention.holder ?? {};
  if (!mayAlter || !readable || count > EXPERIMENTS.mostPadding) return undefined;
  const unpad = variable ? () => undefined : pad(readable, Math.floor(count));
  if (variable) variable.onRead = (value) => void pad(Object(value), Math.floor(count));
  try {
    return unpad && (await work());
  } finally {
    unpad?.();
  }
}

/** For code that counts its entries itself: moves that counter most of the way. */
function advanceCounter(trial: Trial, gauges: Gauges, limit: Limit): Promise<unknown> {
  const { gauge, step } = limit;
  const [left = 0, right = 0] = gauges.reading(limit) ?? [];
  const amount = Math.sign(right - left) * Math.floor((gauges.runsLeft(limit) - MARGIN_RUNS) * step);
  const point = { ...gauge, expressions: [`${gauge.left} += ${amount}`], mostHits: 1, reached: () => undefined };
  return withLogpoints(trial.bench, [point], () => trial.run(PROBE));
}

/** Takes the holder to its limit, by running, by padding or by advancing its counter, and sees what it does there. */
async function reach(trial: Trial, gauges: Gauges, limit: Limit): Promise<Result> {
  const { retention, bench } = trial;
  // A chain has no size, so the counter in its code stands for that.
  const level = retention.holder ? trial.size : (): number => gauges.reading(limit)?.[0] ?? 0;
  const isNear = async (): Promise<boolean> => {
    // A variable is padded when it is next read, so that shows a run later.
    for (let run = 0; run < 2; run++) if (gauges.runsLeft(limit) > 2 * MARGIN_RUNS) await trial.run(PROBE);
    return gauges.runsLeft(limit) <= 2 * MARGIN_RUNS;
  };
  const fromNear = async (): Promise<Result | undefined> =>
    (await isNear()) ? trial.growsOn(3 * MARGIN_RUNS, PROBE, level) : undefined;
  const runs = gauges.runsLeft(limit);
  if (runs > EXPERIMENTS.nearLimitRuns && trial.mayAlter) {
    const near = await gauges.during([limit.gauge], async () => {
      const padded = await whilePadded(trial, (runs - MARGIN_RUNS) * retention.perRun, fromNear);
      if (padded || !/^[\w$.#]+$/.test(limit.gauge.left ?? '') || /\.(length|size)$/.test(limit.gauge.left ?? ''))
        return padded;
      await trial.run(PROBE);
      await advanceCounter(trial, gauges, limit);
      return fromNear();
    });
    if (near) return near;
  }
  // Entries of different sizes make the forecast rough.
  const allRuns = Math.ceil(1.25 * runs) + EXPERIMENTS.stillRuns;
  if (runs > EXPERIMENTS.nearLimitRuns && !bench.scheduler.hasTimeFor(retention.candidate, 2 * allRuns)) return NO_TIME;
  return gauges.during(retention.holder ? [] : [limit.gauge], () => trial.growsOn(allRuns, {}, level));
}

/** For a holder that another function may trim, by a limit that cannot be read. */
async function tryBlindly(trial: Trial): Promise<Result> {
  for (const size of EXPERIMENTS.blindSizes) {
    const start = now();
    const result = await whilePadded(trial, size, () => trial.growsOn(3, PROBE));
    // Whatever holds functions calls them, so it is not padded. Many runs then have to do.
    if (!result) {
      const { candidate, holder } = trial.retention;
      if (!holder) return BROKE;
      if (trial.bench.scheduler.hasTimeFor(candidate, EXPERIMENTS.soakRuns)) return trial.growsOn(EXPERIMENTS.soakRuns);
      return trial.mayAlter ? NO_TIME : MAY_NOT_ALTER;
    }
    if (result !== BROKE) return result;
    // Work that grows with the square of the size could not be interrupted at the next one.
    if (now() - start > 50 + 10 * trial.retention.candidate.durationMs) break;
  }
  return BROKE;
}

export async function tryLimit(trial: Trial): Promise<Result> {
  const { retention } = trial;
  const { code, candidate } = retention;
  const gauges = new Gauges(trial);
  const limits = await gauges.findLimits(code?.gauges ?? []);
  if (candidate.stopped) return trial.cutShort;
  // It may have reached a small limit while the gauges were being read.
  if (retention.holder && code?.gauges.length && (await goesOnGrowing(trial)) === HELD) return HELD;
  for (const limit of limits) {
    const result = await reach(trial, gauges, limit);
    if (result !== BROKE) return result;
    if (code?.removes) retention.broken = 'limit';
  }
  return code?.isHandedOver ? tryBlindly(trial) : BROKE;
}
