import { AllocationMeter } from '@leaktight/heap';
import { CheckerError, type Observation, type TestNode } from '@leaktight/model';
import type { Options } from '@leaktight/options';
import { now, untracked } from '@leaktight/resources';
import { HeapCheck } from '../heap-check/heap-check.ts';
import { FileResources } from '../ledger/file-resources.ts';
import type { Candidate } from '../replay/candidate.ts';
import { replayDeadline, withDeadline } from '../replay/deadline.ts';
import { withReplaySession } from '../replay/open-session.ts';
import { withoutDuplicates } from '../retention/one-per-cause.ts';
import { onCheckerTimeAsync } from '../scope/checker-time.ts';
import { CallbackReplayer } from './callback-replayer.ts';

/** The callback passed once but not again, so nothing can be said of its leaks. */
class NotRepeatableError extends Error {
  override readonly name = 'NotRepeatableError';
}

export interface CallbackCheck {
  callback: () => unknown;
  options: Options;
  realm: typeof globalThis;
}

/** There is one heap, so checks that overlap take turns. */
let previousCheck: Promise<unknown> = Promise.resolve();

export async function observeCallback(check: CallbackCheck): Promise<Observation[]> {
  // The first call is a warm-up. What it sets up may serve later tests, so it is not judged here.
  const start = now();
  await check.callback();
  const firstMs = now() - start;
  const result = onCheckerTimeAsync(() => previousCheck.then(() => observeWarmCallback(check, firstMs)));
  previousCheck = result.then(
    () => undefined,
    () => undefined,
  );
  return result;
}

async function observeWarmCallback(
  { callback, options, realm }: CallbackCheck,
  firstMs: number,
): Promise<Observation[]> {
  const suite = { name: '', parent: undefined };
  const test: TestNode = { name: callback.name || 'the callback', parent: suite, concurrent: false };
  const resources = new FileResources(realm);
  const settings = { ...options, repeat: 'test' as const, snapshotPath: () => undefined };
  const heap = new HeapCheck({ realm, settings: () => settings, isCallback: true });
  try {
    resources.ownerStarted(suite);
    const cost = await weigh(test, () => withDeadline(callback, replayDeadline(firstMs)), resources);
    const candidate = heap.scheduler.add(test, cost);
    resources.ownerEnded(suite);
    await resources.teardownDone();
    const replayer = new CallbackReplayer(callback, candidate.durationMs);
    const parts = { realm, replayer, resources: resources.inReplays, openSuites: new Set([suite]) };
    const leaks = await withReplaySession({ label: test.name, mute: 'console' }, parts, async (session) => {
      await heap.replay(session, [candidate]);
      return untracked(() => heap.leaksOf([candidate]).get(candidate) ?? []);
    }).catch((error) => {
      throw new CheckerError('checking a callback', error);
    });
    const { stopped } = candidate;
    if (!stopped) return withoutDuplicates(leaks, resources.observe().get(test) ?? []);
    const why = `${stopped.reason}${stopped.detail ? ` (${stopped.detail})` : ''}`;
    throw new NotRepeatableError(`The callback was not checked: ${why}`, replayer.thrown);
  } finally {
    heap.close();
    resources.close();
  }
}

async function weigh(
  test: TestNode,
  callback: () => unknown,
  resources: FileResources,
): Promise<Pick<Candidate, 'weight' | 'durationMs'>> {
  resources.ownerStarted(test);
  const meter = new AllocationMeter();
  const start = now();
  try {
    await callback();
  } catch (cause) {
    meter.stop();
    throw new NotRepeatableError('The callback was not checked: it fails when run again', { cause });
  }
  const cost = { weight: meter.stop(), durationMs: now() - start };
  resources.ownerEnded(test);
  return cost;
}
