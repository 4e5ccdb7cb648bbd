import { causeText, countOf, type Observation, plainText } from '@leaktight/model';
import { currentOptions } from '@leaktight/options';
import { maskMessage, writeNotice } from '@leaktight/platform';
import { LeakError } from '@leaktight/report';
import { now, patchRealm, untracked } from '@leaktight/resources';
import { toObservations } from '../ledger/observations.ts';
import { releaseQuietly } from '../ledger/replays.ts';
import { currentAllowances, currentSubject, isReplaying } from '../running/current.ts';
import { onCheckerTimeAsync } from '../scope/checker-time.ts';
import { conclude } from '../verdict/conclude.ts';
import { findingsOf } from '../verdict/judge.ts';
import { type SweepOptions, sweepSettings } from './sweep-options.ts';
import { type RunSettings, type SweepRun, succeeded, sweepRun } from './sweep-run.ts';

export interface SweepResult {
  /** How many allocations of the chosen kinds one run makes. */
  allocations: number;
  /** How many of them were refused, each in a run of its own. */
  refused: number;
  /** False when `maxRuns` or `maxMs` ended the sweep early. */
  complete: boolean;
}

/** A run hung or raised an unhandled error, or the function fails even when nothing is refused. */
export class SweepError extends Error {
  override readonly name = 'SweepError';
}

let sweeping = false;

function circumstance({ refused }: SweepRun, position: number): string {
  if (!refused) return 'with nothing refused';
  const { kind, file, line } = refused;
  return `when allocation ${position} (${kind}, at ${plainText(file)}:${line}) was refused`;
}

function leakErrorOf(observations: Observation[]): Error | undefined {
  const subject = currentSubject() ?? { scope: 'block', file: '', names: [] };
  const input = { subject, observations, allowances: currentAllowances() };
  if (!isReplaying()) return conclude(input);
  const failures = findingsOf(input).filter(({ level }) => level !== 'warn');
  return failures.length > 0 ? new LeakError(subject, failures) : undefined;
}

function verify(run: SweepRun, position: number, { timeoutMs }: RunSettings): void {
  const when = circumstance(run, position);
  const left = run.left.map(
    ({ leftover }) => `${leftover.resource.className} (${plainText(maskMessage(leftover.detail))})`,
  );
  const behind = left.length > 0 ? `\nIt left behind: ${[...new Set(left)].join(', ')}` : '';
  if (run.unhandled) {
    const { error } = run.unhandled;
    throw new SweepError(`The function raised an unhandled error ${when}: ${causeText(error)}${behind}`, {
      cause: error,
    });
  }
  if (run.ending.how === 'hung') throw new SweepError(`The function hung for ${timeoutMs} ms ${when}${behind}`);
  if (run.ending.how === 'threw' && position === 0) {
    const { error } = run.ending;
    throw new SweepError(`The function fails ${when}, so there is nothing to sweep: ${causeText(error)}`, {
      cause: error,
    });
  }
  if (run.left.length === 0) return;
  const noted = toObservations(run.left).map((leak) => ({
    ...leak,
    notes: [`left behind ${when}`, ...(leak.notes ?? [])],
  }));
  const error = leakErrorOf(noted);
  if (error) throw error;
}

/** What a first run leaves may be set-up that later runs use. It is a leak only if a second run leaves more. */
async function countAllocations(work: () => unknown, settings: RunSettings): Promise<number> {
  const first = await sweepRun(work, 0, settings, 'keep-after-success');
  const mayBeSetUp = first.left.length > 0 && succeeded(first);
  const run = mayBeSetUp ? await sweepRun(work, 0, settings) : first;
  if (mayBeSetUp && run.left.length > 0) for (const { leftover } of first.left) releaseQuietly(leftover.resource);
  untracked(() => verify(run, 0, settings));
  return run.allocations;
}

async function sweep(work: () => unknown, settings: RunSettings): Promise<SweepResult> {
  const deadline = now() + settings.maxMs;
  const allocations = await countAllocations(work, settings);
  for (let position = 1; position <= allocations; position++) {
    if (position > settings.maxRuns || now() > deadline) {
      const limit = position > settings.maxRuns ? 'maxRuns' : 'maxMs';
      const progress = `${position - 1} of ${countOf(allocations, 'allocation')}`;
      if (!isReplaying()) writeNotice(`leaktight: sweepAllocFailures reached ${limit} after refusing ${progress}`);
      return { allocations, refused: position - 1, complete: false };
    }
    const run = await sweepRun(work, position, settings);
    untracked(() => verify(run, position, settings));
    // This run ended before the chosen allocation, so the first run must have included some
    // one-time set-up.
    if (!run.refused) return { allocations: run.allocations, refused: position - 1, complete: true };
  }
  return { allocations, refused: allocations, complete: true };
}

export async function sweepAllocFailures(
  work: () => unknown,
  options: SweepOptions,
  realm: typeof globalThis,
): Promise<SweepResult> {
  if (typeof work !== 'function') throw new TypeError(`sweepAllocFailures takes a function, not ${typeof work}`);
  const settings = { ...sweepSettings(options), realm, graceMs: untracked(currentOptions).graceMs };
  if (sweeping) throw new SweepError('Another sweep is running. Sweeps share the allocation hook, so await each one.');
  sweeping = true;
  try {
    patchRealm(realm);
    return await onCheckerTimeAsync(() => sweep(work, settings));
  } finally {
    sweeping = false;
  }
}
