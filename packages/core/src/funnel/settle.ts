import { collectGarbage, nextMacrotask } from '@leaktight/heap';
import { pause } from '@leaktight/resources';
import { FETCH_TICK_MS } from './fetch-records.ts';
import type { ReplayStage } from './replay-pass.ts';

/** Timers that expire this soon are waited for, so that what they hold is not taken for a leak. */
const SHORT_TIMER_MS = 100;

/** Lets go of all that is about to be freed anyway. Being `thorough` costs a collection, for finalizers to run. */
export async function settle(stage: ReplayStage, thorough = false): Promise<void> {
  if (stage.dropFetchRecords() && thorough) await pause(FETCH_TICK_MS);
  await stage.resources.shortTimersSettled(SHORT_TIMER_MS);
  stage.replayer.forgetRecords?.();
  // The target of a WeakRef is kept until the turn of the event loop ends.
  await nextMacrotask();
  if (!thorough) return;
  collectGarbage();
  await pause(1);
  await nextMacrotask();
}
