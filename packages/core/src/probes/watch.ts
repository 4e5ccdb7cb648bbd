import { types } from 'node:util';
import { queryObjects } from '@leaktight/heap';
import { hasFakeTimers, whoseCode } from '@leaktight/known';
import type { TestNode } from '@leaktight/model';
import { CollectionWatch, type Holder, isCollection, useTypeChecks } from '@leaktight/watch';
import { censusRealm } from '../growth/census-realm.ts';
import { keeperKindOf } from '../keeping/keeper-kind.ts';
import { captureFrames, type KeepingFrame, statementOf } from '../keeping/keeping-stack.ts';

export type Watch = CollectionWatch<TestNode, KeepingFrame>;
export type WatchedHolder = Holder<TestNode, KeepingFrame>;

useTypeChecks(types);

function whose({ url }: KeepingFrame): 'project' | 'ignored' | 'other' {
  const { whose, library } = whoseCode(url);
  if (whose === 'project' || whose === 'test') return 'project';
  // A DOM's records are followed so that they can be taken out of the sampler's sight.
  return keeperKindOf([{ url }]) === 'own-records' && !library?.isDom ? 'ignored' : 'other';
}

/** The stacks that were taken while a test had put its own timers in place of the real ones. */
const underFakeTimers = new WeakSet<KeepingFrame[]>();

export const ranUnderFakeTimers = (frames: KeepingFrame[]): boolean => underFakeTimers.has(frames);

export function noteTimers(realm: typeof globalThis, frames: KeepingFrame[]): KeepingFrame[] {
  if (frames.length > 1 && hasFakeTimers(realm)) underFakeTimers.add(frames);
  return frames;
}

/** Watches the collections of one realm under Node, until it is closed. */
export function openWatch(realm: typeof globalThis, currentTest?: () => TestNode | undefined): Watch {
  return new CollectionWatch({
    realm,
    captureStack: (below, skipped, depth) => noteTimers(realm, captureFrames(below, skipped, depth)),
    whose,
    placeOf: (statement) => statementOf([statement]),
    currentTest,
  });
}

/** Call with the first suite open. Reading the sizes of all collections sees growth that no call or allocation shows. */
export function takeCensus(watch: Watch, realm: typeof globalThis): void {
  const objects = Array.from(queryObjects(censusRealm(realm)));
  watch.takeCensus(objects.filter((object) => !types.isProxy(object)).filter(isCollection));
}
