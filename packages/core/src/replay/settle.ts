import { collectGarbage, forgetConsoleMessages, nextMacrotask } from '@leaktight/heap';
import { pause } from '@leaktight/resources';
import type { ReplaySession } from './replay-session.ts';
import { SHORT_TIMER_MS } from './short-timers.ts';

/** Lets go of all that is about to be freed anyway. Being `thorough` costs a collection, for finalizers to run. */
export async function settle(session: ReplaySession, thorough = false): Promise<void> {
  const lagMs = session.dropLibraryRecords();
  if (lagMs > 0 && thorough) await pause(lagMs);
  await session.resources.shortTimersSettled(SHORT_TIMER_MS);
  session.replayer.forgetRecords?.();
  forgetConsoleMessages();
  // The target of a WeakRef is kept until the turn of the event loop ends.
  await nextMacrotask();
  if (!thorough) return;
  collectGarbage();
  await pause(1);
  await nextMacrotask();
}
