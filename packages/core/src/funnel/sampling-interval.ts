/** Each sample costs a few microseconds, so this bounds what sampling adds to one run of a test. */
const SAMPLES_PER_RUN = 20_000;
const TYPICAL_OBJECT_BYTES = 48;
/** Few and far apart, because each interval in use costs a pass of its own. */
const INTERVALS = [1, 2048, 65_536];

/** The finest interval that a test allocating `weight` bytes can afford. */
export function intervalFor(weight: number): number {
  const affordable = (interval: number): boolean =>
    weight / Math.max(interval, TYPICAL_OBJECT_BYTES) <= SAMPLES_PER_RUN;
  return INTERVALS.find(affordable) ?? Math.max(...INTERVALS);
}
