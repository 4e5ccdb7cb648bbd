import type { Debuggee } from '../keeping/logpoints.ts';
import type { Scheduler } from '../replay/scheduler.ts';
import type { Watch } from './watch.ts';

/** What all the probes and experiments of one file work with. */
export interface Bench extends Debuggee {
  scheduler: Scheduler;
  watch: Watch;
  /** How far the clocks were last moved on. Entries may bear that time, so the next move starts there. */
  clocksAheadMs: number;
}
