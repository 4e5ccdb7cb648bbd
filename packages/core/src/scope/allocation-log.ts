import { AllocationMeter, forgetConsoleMessages, type Sample, type Sampling, startSampling } from '@leaktight/heap';
import { now, untracked } from '@leaktight/resources';
import { addCheckerTime } from './checker-time.ts';
import { SamplingWatchdog } from './sampling-watchdog.ts';

/**
 * Sampling every allocation costs about 3 µs each, so this many bytes of small objects take about a
 * second. After that, the sampling becomes coarse.
 */
const EXACT_BYTES = 16 * 2 ** 20;
const EXACT_MS = 1000;
const WATCHDOG_MS = 400;
/** The sampling interval once a block has used up `EXACT_BYTES`. It costs next to nothing. */
const HEAVY_INTERVAL = 8192;
/**
 * The sampling interval when there is no watchdog to interrupt a heavy block. It makes code about 4
 * times slower at worst.
 */
const UNGUARDED_INTERVAL = 512;

const openLogs = new Set<AllocationLog>();
let running: { sampling: Sampling; meter: AllocationMeter | undefined } | undefined;
let watchdog: SamplingWatchdog | undefined;
let exactBytes = 0;
let pauses = 0;
let meteredSince = 0;

function startMeter(): AllocationMeter {
  meteredSince = now();
  return new AllocationMeter();
}

/** The sampler's share of the time cannot be measured, so it is worked out from the bytes. */
function stopMeter(meter: AllocationMeter): void {
  const bytes = meter.stop();
  exactBytes += bytes;
  addCheckerTime(Math.min(now() - meteredSince, (bytes / EXACT_BYTES) * EXACT_MS));
}

function start(): void {
  if (running || pauses > 0 || openLogs.size === 0) return;
  const isExact = watchdog !== undefined && exactBytes < EXACT_BYTES;
  const meter = isExact ? startMeter() : undefined;
  running = { meter, sampling: startSampling(isExact ? 1 : watchdog ? HEAVY_INTERVAL : UNGUARDED_INTERVAL) };
  for (const log of openLogs) log.isExact &&= running.sampling.interval === 1;
  if (isExact) watchdog?.arm();
}

function stop(): void {
  watchdog?.disarm();
  if (!running) return;
  const { sampling, meter } = running;
  running = undefined;
  try {
    if (meter) stopMeter(meter);
    forgetConsoleMessages();
    const survivors = openLogs.size > 0 ? sampling.finish() : [];
    for (const log of openLogs) log.samples = log.samples.concat(survivors);
  } finally {
    sampling.stop();
  }
}

function easeOffIfHeavy(): void {
  if (!running?.meter) return;
  stopMeter(running.meter);
  running.meter = startMeter();
  if (exactBytes >= EXACT_BYTES) untracked(() => withoutSampling(() => {}));
}

/**
 * Pauses sampling while the checker's own work runs, so that it is fast and stays out of the logs.
 * Every log is brought up to date first.
 */
export function withoutSampling<Result>(work: () => Result): Result {
  pauses++;
  try {
    stop();
    return work();
  } finally {
    pauses--;
    start();
  }
}

/** The allocations of a scope that were alive when last looked at. Open and close it inside `withoutSampling`. */
export class AllocationLog {
  samples: Sample[] = [];
  /** False once some allocations may have gone unseen. */
  isExact = true;

  constructor() {
    watchdog ??= SamplingWatchdog.start(WATCHDOG_MS, easeOffIfHeavy);
    openLogs.add(this);
    exactBytes = 0;
  }

  /** Keeps the samples, and adds no more. */
  stop(): void {
    openLogs.delete(this);
  }

  close(): void {
    this.stop();
    this.samples = [];
  }
}
