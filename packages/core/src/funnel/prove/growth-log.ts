import { KEEPERS } from '../limits.ts';

/** A holder's size over the runs of one test. */
export class GrowthLog {
  grew: number;
  total: number;
  /** The entries that the latest growing run added. */
  perRun: number;
  #peak: number;
  #sizeBefore = 0;
  #runsSincePeak = 0;

  constructor(
    readonly size: () => number,
    earlier = { runs: { grew: 0, total: 0 }, perRun: 1 },
  ) {
    ({ grew: this.grew, total: this.total } = earlier.runs);
    this.perRun = earlier.perRun;
    this.#peak = size();
  }

  get hasStopped(): boolean {
    return this.#runsSincePeak >= KEEPERS.stillRuns;
  }

  /** Its latest run left it larger than it ever was. */
  get isAtPeak(): boolean {
    return this.#runsSincePeak === 0;
  }

  runStarts(): void {
    this.#sizeBefore = this.size();
  }

  runEnded(): void {
    const size = this.size();
    this.total++;
    if (size > this.#sizeBefore) {
      this.grew++;
      this.perRun = size - this.#sizeBefore;
    }
    this.#runsSincePeak = size > this.#peak ? 0 : this.#runsSincePeak + 1;
    this.#peak = Math.max(this.#peak, size);
  }
}
