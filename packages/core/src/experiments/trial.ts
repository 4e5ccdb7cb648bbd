import type { NotTried, Result } from '@leaktight/rule';
import { moveToNewKey, shareNewestValue, valueOfMark } from '@leaktight/watch';
import type { Bench } from '../probes/bench.ts';
import { EXPERIMENTS } from '../probes/limits.ts';
import type { WatchedHolder } from '../probes/watch.ts';
import type { RunOptions } from '../replay/scheduler.ts';
import { siteOf, stackOf } from '../retention/real-run.ts';
import { notReplayed, type Retention } from '../retention/retention.ts';
import { ShiftedClocks } from './shifted-clocks.ts';

export const HELD: Result = { outcome: 'held' };
export const BROKE: Result = { outcome: 'broke' };

export const NO_TIME: NotTried = {
  outcome: 'not-tried',
  why: 'there was not enough time for the replays that it takes',
  setting: 'raise "confirmMs"',
  wasCutShort: true,
};

const NO_MEMORY: NotTried = { outcome: 'not-tried', why: 'its replays took too much memory', wasCutShort: true };

export const MAY_NOT_ALTER: NotTried = {
  outcome: 'not-tried',
  why: 'real code may use the holder afterwards, so the checker does not change it or the clocks',
  setting: 'have a test of an isolated file reach it, without "allowReplay" or "replayAt"',
};

/** The experiments on one retention, while its test's suite is open. */
export class Trial {
  /** Before each run, the test's entries are moved to other keys. */
  usesNewKeys = false;
  #clocks: ShiftedClocks | undefined;

  constructor(
    readonly bench: Bench,
    readonly retention: Retention,
  ) {}

  get mayAlter(): boolean {
    return this.bench.scheduler.session.mayAlter ?? false;
  }

  /** They stay ahead until the trial ends, since some code sweeps only at a certain size or count. */
  get clocks(): ShiftedClocks {
    this.#clocks ??= new ShiftedClocks(this.bench.realm);
    return this.#clocks;
  }

  /** The result of an experiment whose test could not be run any more. */
  get cutShort(): NotTried {
    return { ...notReplayed(this.retention.candidate), wasCutShort: true };
  }

  readonly size = (): number => this.retention.holder?.size() ?? 0;

  /** The holders that the retention's site has added to, in any opening of the suite. */
  holdersAtSite(): WatchedHolder[] {
    const { candidate, frames, holder: own } = this.retention;
    const site = siteOf(frames);
    const isAtSite = (holder: WatchedHolder): boolean =>
      frames.length > 0 && siteOf(stackOf(holder, candidate.test)) === site;
    return this.bench.watch.holdersOf(candidate.test).filter((holder) => holder === own || isAtSite(holder));
  }

  run(how: RunOptions = {}): Promise<boolean> {
    const { candidate } = this.retention;
    for (const holder of this.usesNewKeys ? this.holdersAtSite() : []) {
      const { readable, changes } = holder;
      const marks = changes.findLast(({ test, marks }) => test === candidate.test && marks.length > 0)?.marks ?? [];
      for (const mark of readable ? marks : []) moveToNewKey(readable as object, valueOfMark(mark));
    }
    return this.bench.scheduler.replay(candidate, how);
  }

  /** Runs the test until `level` has stopped rising, or is seen to rise after `runs` more. */
  async growsOn(runs: number, how: RunOptions = {}, level = this.size): Promise<Result> {
    const { retention } = this;
    const counted = { grew: 0, total: 0 };
    let [peak, stillRuns] = [level(), 0];
    while (stillRuns < EXPERIMENTS.stillRuns && (counted.total < runs || stillRuns > 0)) {
      if (runs > EXPERIMENTS.nearLimitRuns && this.bench.scheduler.remainingMs() === 0) return NO_TIME;
      if (!this.#hasMemory()) return NO_MEMORY;
      if (!(await this.run(how)) && (!how.isProbe || retention.candidate.stopped)) return this.cutShort;
      stillRuns = level() > peak ? 0 : stillRuns + 1;
      peak = Math.max(peak, level());
      counted.total++;
      if (stillRuns === 0) counted.grew++;
    }
    if (stillRuns > 0) return HELD;
    if (!how.isProbe && retention.holder && counted.total > (retention.runs?.total ?? 0)) retention.runs = counted;
    return BROKE;
  }

  /** Puts the clocks back. */
  end(): void {
    this.#clocks?.lift();
    this.#clocks = undefined;
  }

  /** Only the keys of a map bear on whether it stops, so large values can go. */
  #hasMemory(): boolean {
    const { scheduler } = this.bench;
    const readable = this.retention.holder?.readable;
    if (scheduler.hasMemoryLeft()) return true;
    if (readable && this.mayAlter) shareNewestValue(readable);
    return scheduler.hasMemoryLeft();
  }
}
